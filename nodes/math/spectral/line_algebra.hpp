#pragma once

#include "nodes/math/spectral/field.hpp"
#include "nodes/math/spectral/matrix.hpp"

// Small matrices applied across the sections of a field, the same for every mode. The sections of a
// tile form a table by [u node][v node].

namespace nullflow {

/// out_i = base + scale Σ_j m_ij (in_j − shift), over rows of `length` doubles.
struct RowProduct {
  const Matrix* matrix = nullptr;
  const double* in = nullptr;
  double* out = nullptr;
  std::size_t stride = 0;  ///< Between the rows of `in`, and of `out`.
  std::size_t length = 0;
  const double* base = nullptr;   ///< Null for 0.
  const double* shift = nullptr;  ///< Likewise.
  double scale = 1;

  /// Long rows are split across threads.
  void apply() const;
  /// Another name for `apply`.
  void apply_in_parallel() const;
};

/// A field on m.columns × n sections, taken to m.rows × n. With `annihilates_constants`, as for a
/// derivative, the first row is subtracted first, so that rounding follows the field's variation.
Coefficients along_u(const Matrix& m, const Coefficients& field,
                     bool annihilates_constants = false);
/// A field on n × m.columns sections, taken to n × m.rows.
Coefficients along_v(const Matrix& m, const Coefficients& field,
                     bool annihilates_constants = false);

}  // namespace nullflow
