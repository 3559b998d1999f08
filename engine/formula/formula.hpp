#pragma once

#include <array>
#include <memory>
#include <span>
#include <stdexcept>
#include <vector>

#include "cache/digest.hpp"
#include "engine/formula/operation.hpp"
#include "engine/formula/profile.hpp"

namespace nullflow {

/// The cause alone; the caller knows the file, line and key.
class FormulaError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// A point (x, y, z) of the unit sphere.
using Direction = std::array<double, 3>;

/// A function of u, v, x, y and z, as a straight-line program with its parameters substituted and
/// constants folded. Spelling and parameter names leave no trace in it, and so none in a key.
class Formula {
 public:
  /// Operands are indices of earlier instructions; the last instruction is the result.
  struct Instruction {
    Operation operation = Operation::constant;
    int a = 0;
    int b = 0;
    double value = 0;  ///< A constant, a variable's index, or the order of a profile's derivative.
    std::shared_ptr<const Profile> profile = nullptr;
  };

  Formula() : Formula(0) {}
  explicit Formula(double constant);
  Formula(std::vector<Instruction> program, std::size_t expanded_size);

  [[nodiscard]] bool uses(Variable variable) const;
  [[nodiscard]] bool is_constant() const { return code_->variables == 0; }
  [[nodiscard]] bool is_zero() const { return is_constant() && (*this)(0, 0) == 0; }

  double operator()(double u, double v, const Direction& direction = {0, 0, 1}) const;
  [[nodiscard]] std::vector<double> at(double u, double v,
                                       std::span<const Direction> directions) const;

  [[nodiscard]] Formula derivative(Variable variable) const;
  /// Functions whose sign changes include every kink made by min, max and abs.
  [[nodiscard]] std::vector<Formula> switches() const;
  /// A clause to follow "is not finite" if (u, v) is outside one of the tables; else empty.
  [[nodiscard]] std::string range_note(double u, double v) const;

  [[nodiscard]] const std::vector<Instruction>& program() const { return code_->program; }
  /// The number of operations if every parameter were written out.
  [[nodiscard]] std::size_t expanded_size() const { return code_->expanded_size; }
  [[nodiscard]] const Digest& digest() const { return code_->digest; }

  /// Formulas enter keys, and are never read back.
  template <class Archive>
  void save(Archive& archive) const {
    archive.saveBinary(digest().bytes.data(), sizeof(Digest));
  }

 private:
  struct Code {
    std::vector<Instruction> program;
    std::size_t expanded_size = 0;
    unsigned variables = 0;
    Digest digest;
  };
  std::shared_ptr<const Code> code_;
};

}  // namespace nullflow
