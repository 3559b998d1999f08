#pragma once

#include <span>

#include "nodes/math/spectral/matrix.hpp"

namespace nullflow {

/// Solves ∂_u y + fall(u) ξ ∂_ξ y = rate by collocation on one element by one. That is a Sylvester
/// equation, so the Schur form of ξ ∂_ξ leaves one small system in u after another (Bartels and
/// Stewart), instead of one for all the nodes.
class CurvedCell {
 public:
  /// The matrices differentiate; `fall` is at the u nodes, and `xis` are the others.
  CurvedCell(const Matrix& by_u, std::span<const double> fall, const Matrix& by_xi,
             std::span<const double> xis);

  /// Nothing enters through ξ = 0, which is a line of constant v.
  [[nodiscard]] bool has_inflow_below() const { return first_line_.rows == 0; }

  /// `values` is by [ξ node][u node after the first][`width`]. It holds the rate, or y on the first
  /// line if that is an inflow, and is left holding y. `left` is y by [ξ node][`width`].
  /// A register's worth past the end of `values` must be readable.
  void solve(const double* left, double* values, std::size_t width) const;

 private:
  /// One diagonal block of the Schur form.
  struct Block {
    int first = 0;
    Matrix coupling;  ///< Its rows, to the right of it.
    Matrix inverse;
  };

  /// lines[k][a] −= fall[a] terms[k][a].
  void subtract_drift(const double* terms, double* lines, int count, std::size_t width) const;

  std::vector<double> fall_;
  std::vector<double> from_left_;  ///< The first column of ∂_u.
  Matrix from_below_;              ///< That of ξ ∂_ξ.
  Matrix first_line_;              ///< The inverse of ∂_u, at ξ = 0.
  Matrix to_schur_;
  Matrix from_schur_;
  std::vector<Block> blocks_;  ///< From the last to the first.
};

}  // namespace nullflow
