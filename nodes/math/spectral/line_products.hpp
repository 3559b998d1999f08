#pragma once

#include "nodes/math/spectral/line_algebra.hpp"

namespace nullflow {

/// One product on each of several lines of sections. Short rows of different lines then share the
/// registers and the reading of the matrix. As in a field, a whole register must be readable
/// from any place in a row of the input.
struct LineProducts {
  RowProduct first;
  int lines = 1;
  /// From one line to the next, in doubles. The shift moves with the input.
  std::size_t in_step = 0;
  std::size_t out_step = 0;
  std::size_t base_step = 0;
  const double* scales = nullptr;  ///< By line, in place of the first's; or null.

  /// Both or neither, and not with a shift: the input's rows are multiplied by these factors, which
  /// are numbered like the sections of a field, and what lies in `addend` as in `out` is added.
  const double* factors = nullptr;
  const double* addend = nullptr;

  /// Across threads, if that pays.
  void apply() const;
};

}  // namespace nullflow
