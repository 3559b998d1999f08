#include "nodes/output/standard_modes.hpp"

#include <numbers>

#include "nodes/spectral/harmonics.hpp"

namespace nullflow {

std::complex<double> standard_mode(const Coefficients& field, int section, int l, int m,
                                   bool trace) {
  if (field.empty()) return 0;
  const int spin = trace ? 0 : field.parts() - 1;
  if (spin == 0) return standard_coefficient(field.basis(), 0, field.row(section), nullptr, l, m);
  const std::complex<double> mode = standard_coefficient(
      field.basis(), spin, field.row(section, spin - 1), field.row(section, spin), l, m);
  return spin == 1 ? mode / std::numbers::sqrt2 : mode;
}

}  // namespace nullflow
