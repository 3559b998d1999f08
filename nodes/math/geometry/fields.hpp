#pragma once

#include <string_view>

#include "nodes/math/spectral/field.hpp"

namespace nullflow {

/// The iterated quantities on some sections. The connection is weighted by Ω, as in the paper.
/// A member is empty where it is not known, and those of absent matter are empty.
struct Fields {
  TensorField metric;     ///< g
  VectorField shift;      ///< b
  ScalarField log_lapse;  ///< log Ω
  ScalarField tr_chi;     ///< Ω trχ
  TensorField shear;      ///< Ωχ̂; its projection leaves a trace, which readers remove
  TensorField chibar;     ///< Ωχ̲, with its trace
  VectorField torsion;    ///< ζ, as a vector
  ScalarField omega;      ///< Ωω
  ScalarField omegabar;   ///< Ωω̲
  ScalarField scalar;     ///< φ
  ScalarField e3_scalar;  ///< Ωe₃φ
  ScalarField e4_scalar;  ///< Ωe₄φ
  /// The outward electric field times g's area element over the round one. Its mean is the charge.
  ScalarField electric_flux = {};
  ScalarField magnetic_flux = {};     ///< The same for the magnetic field.
  VectorField outgoing_maxwell = {};  ///< F(∂_v, ·), with its index down
  VectorField incoming_maxwell = {};  ///< F(∂_u + b, ·), with its index down
  /// With these, the three above are the real parts of a complex field, and its rates are
  /// covariant.
  ScalarField scalar_imag = {};
  ScalarField e3_scalar_imag = {};
  ScalarField e4_scalar_imag = {};
  VectorField connection = {};  ///< qA on the sections, with its index down, for the charge q
  ScalarField incoming_connection = {};  ///< qA(∂_u + b)

  static constexpr int count = 21;
  static constexpr int first_matter = 9;
  /// The geometry is one family of fields, and each kind of matter another.
  enum Family { geometry_family, scalar_family, maxwell_family, connection_family };
  static constexpr int families = 4;
  /// The powers of Δu, Δv, r and 2Ω whose product turns a field into what it does to the metric
  /// across a tile, which has no units.
  struct Weight {
    int du = 0;
    int dv = 0;
    int radius = 0;
    int lapse = 0;
  };
  struct Info {
    std::string_view name;
    int rank;
    std::string_view meaning;
    Weight weight = {};
    int family = 0;
    bool up_to_constant = false;  ///< Only its variation has a size.
    bool is_imaginary = false;    ///< Only a complex field has it.
  };
  static const std::array<Info, count> info;
  static std::vector<std::string> names();
  static int index_of(std::string_view name);

  /// In the order of `info`, which is that of the members.
  const Coefficients& operator[](int index) const {
    static_assert(sizeof(Fields) == count * sizeof(Coefficients));
    return *reinterpret_cast<const Coefficients*>(reinterpret_cast<const char*>(this) +
                                                  index * sizeof(Coefficients));
  }
  Coefficients& operator[](int index) {
    return const_cast<Coefficients&>(std::as_const(*this)[index]);
  }

  [[nodiscard]] bool has_scalar() const {
    return !scalar.empty() || !e3_scalar.empty() || !e4_scalar.empty() || has_imaginary();
  }
  [[nodiscard]] bool has_imaginary() const {
    return !scalar_imag.empty() || !e3_scalar_imag.empty() || !e4_scalar_imag.empty();
  }
  [[nodiscard]] bool has_maxwell() const { return has(maxwell_family); }
  /// Whether any member of that family is not empty.
  [[nodiscard]] bool has(int family) const;
  /// Makes the empty members of that family zero, on the metric's sections; the imaginary ones only
  /// if there is one already.
  void fill(int family);
  /// Takes every member of `newer` that is not empty.
  void overlay(const Fields& newer);

  /// `function` applied to each member that is not empty.
  template <class Function>
  [[nodiscard]] Fields mapped(const Function& function) const {
    Fields result;
    for (int i = 0; i < count; ++i) {
      if (!(*this)[i].empty()) result[i] = function((*this)[i]);
    }
    return result;
  }
  [[nodiscard]] Fields rows(std::span<const int> sections) const;
  [[nodiscard]] Fields row(int section) const { return rows({&section, 1}); }

  template <class Archive>
  void serialize(Archive& archive) {
    std::uint32_t known = 0;
    for (int i = 0; i < count; ++i) known |= (*this)[i].empty() ? 0 : 1U << i;
    archive(known);
    for (int i = 0; i < count; ++i) {
      if ((known >> i & 1U) != 0) {
        archive((*this)[i]);
      } else if (Archive::is_loading::value) {
        (*this)[i] = {};
      }
    }
  }
};

}  // namespace nullflow
