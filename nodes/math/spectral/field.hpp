#pragma once

#include <atomic>
#include <concepts>
#include <memory>
#include <span>
#include <utility>

#include "nodes/math/spectral/basis.hpp"

namespace nullflow {

/// The harmonic coefficients of one field on a list of sections, one row a section. A row has one
/// part for a scalar, two for a vector (electric, magnetic) and three for a symmetric tensor (half
/// the round trace, electric, magnetic). An empty field stands for one that vanishes identically.
/// Copies share their values until one is written to.
class Coefficients {
 public:
  Coefficients() = default;
  /// With unset values.
  Coefficients(Basis basis, int parts, int sections);

  Coefficients(const Coefficients& other) : block_(other.block_) {
    if (block_ != &no_block) block_->owners.fetch_add(1, std::memory_order_relaxed);
  }
  Coefficients(Coefficients&& other) noexcept : block_(std::exchange(other.block_, &no_block)) {}
  Coefficients& operator=(Coefficients other) noexcept {
    std::swap(block_, other.block_);
    return *this;
  }
  ~Coefficients() {
    if (block_ != &no_block) let_go(block_);
  }

  [[nodiscard]] bool empty() const { return block_->sections == 0; }
  [[nodiscard]] const Basis& basis() const { return block_->basis; }
  [[nodiscard]] int parts() const { return block_->parts; }
  [[nodiscard]] int sections() const { return block_->sections; }
  [[nodiscard]] std::size_t width() const {
    return static_cast<std::size_t>(parts()) * block_->modes;
  }
  [[nodiscard]] std::size_t size() const { return width() * sections(); }

  /// A whole vector register may be read from any address in a row.
  [[nodiscard]] const double* row(int section, int part = 0) const {
    return block_->values + (static_cast<std::size_t>(section) * parts() + part) * block_->modes;
  }
  double* mutable_row(int section, int part = 0) {
    if (block_->owners.load(std::memory_order_acquire) > 1) take_own_copy();
    return const_cast<double*>(row(section, part));
  }

  void save(cereal::BinaryOutputArchive& archive) const;
  void load(cereal::BinaryInputArchive& archive);

 private:
  /// The start of the one allocation that a field has. Its values follow.
  struct Block {
    std::atomic<int> owners;
    int parts;
    int sections;
    int modes;  ///< In a part.
    Basis basis;
    double* values;
  };
  static inline constinit Block no_block{};

  static void let_go(Block* block) noexcept;
  void take_own_copy();

  Block* block_ = &no_block;
};

template <int Rank>
struct Field : Coefficients {
  static constexpr int rank = Rank;
  Field() = default;
  explicit Field(Coefficients coefficients) : Coefficients(std::move(coefficients)) {}
};

using ScalarField = Field<0>;
using VectorField = Field<1>;
using TensorField = Field<2>;

template <class F>
concept AnyField = std::derived_from<F, Coefficients>;

/// The l = 0 coefficient of the constant 1.
inline constexpr double unit_coefficient = 3.5449077018110320546;

Coefficients zero_field(Basis basis, int rank, int sections);
/// α a + β b.
Coefficients combination(double alpha, const Coefficients& a, double beta, const Coefficients& b);
/// Row i times factors[i].
Coefficients scaled_rows(const Coefficients& field, std::span<const double> factors);
/// The rows with these indices, in this order.
Coefficients picked_rows(const Coefficients& field, std::span<const int> sections);
Coefficients single_row(const Coefficients& field, int section);
Coefficients repeated_row(const Coefficients& field, int section, int count);
/// The same field with modes dropped, or zero ones added.
Coefficients in_basis(const Coefficients& field, Basis basis);

/// The root mean square over the round sphere, of each section.
std::vector<double> section_norms(const Coefficients& field);
/// Those, and the same for the field minus `before`.
std::array<std::vector<double>, 2> section_norms_and_changes(const Coefficients& field,
                                                             const Coefficients& before);
/// The same for the modes of each degree l, the largest over the sections.
std::vector<double> degree_spectrum(const Coefficients& field);
bool is_zero(const Coefficients& field);

template <AnyField F>
F operator+(const F& a, const F& b) {
  return F(combination(1, a, 1, b));
}
template <AnyField F>
F operator-(const F& a, const F& b) {
  return F(combination(1, a, -1, b));
}
template <AnyField F>
F operator*(double factor, const F& a) {
  return F(combination(factor, a, 0, {}));
}

}  // namespace nullflow
