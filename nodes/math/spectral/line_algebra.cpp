#include "nodes/math/spectral/line_algebra.hpp"

#include "nodes/math/spectral/lanes.hpp"
#include "nodes/math/spectral/line_products.hpp"

namespace nullflow {

void RowProduct::apply() const {
  // These rows need not be a field's, so nothing past their ends may be read.
  RowProduct whole_registers = *this;
  whole_registers.length -= length % lane_count;
  if (whole_registers.length > 0) LineProducts{whole_registers}.apply();
  for (std::size_t at = whole_registers.length; at < length; ++at) {
    for (int i = 0; i < matrix->rows; ++i) {
      double sum = 0;
      for (int j = 0; j < matrix->columns; ++j)
        sum += (*matrix)(i, j) * (in[j * stride + at] - (shift != nullptr ? shift[at] : 0));
      out[i * stride + at] = (base != nullptr ? base[at] : 0) + scale * sum;
    }
  }
}

void RowProduct::apply_in_parallel() const { apply(); }

Coefficients along_u(const Matrix& m, const Coefficients& field, bool annihilates_constants) {
  if (field.empty()) return field;
  const int n = field.sections() / m.columns;
  Coefficients result(field.basis(), field.parts(), m.rows * n);
  const std::size_t length = n * field.width();
  LineProducts{{&m, field.row(0), result.mutable_row(0), length, length, nullptr,
                annihilates_constants ? field.row(0) : nullptr}}
      .apply();
  return result;
}

Coefficients along_v(const Matrix& m, const Coefficients& field, bool annihilates_constants) {
  if (field.empty()) return field;
  const int n = field.sections() / m.columns;
  Coefficients result(field.basis(), field.parts(), n * m.rows);
  double* out = result.mutable_row(0);
  const std::size_t width = field.width();
  const double* const in = field.row(0);
  LineProducts{{&m, in, out, width, width, nullptr, annihilates_constants ? in : nullptr},
               n,
               m.columns * width,
               m.rows * width}
      .apply();
  return result;
}

}  // namespace nullflow
