#include "nodes/picard/sweep.hpp"

namespace nullflow {
namespace {

template <class Integral>
Coefficients with_further_passes(const Coefficients& before, const Coefficients& after,
                                 const std::vector<double>& lambda, const Integral& integral) {
  Coefficients sum = after;
  Coefficients term = after - before;
  for (int pass = 0; pass < Sweep::further_passes; ++pass) {
    term = integral(scaled_rows(term, lambda));
    sum = sum + term;
  }
  return sum;
}

}  // namespace

Coefficients Sweep::hastened_in_u(const Coefficients& before, const Coefficients& after,
                                  const std::vector<double>& lambda) const {
  return with_further_passes(before, after, lambda,
                             [&](const Coefficients& rate) { return tile.along_u({}, {}, rate); });
}

Coefficients Sweep::hastened_in_v(const Coefficients& before, const Coefficients& after,
                                  const std::vector<double>& lambda) const {
  return with_further_passes(before, after, lambda,
                             [&](const Coefficients& rate) { return tile.along_v({}, rate); });
}

std::vector<double> means(const ScalarField& field, double factor) {
  std::vector<double> values(field.sections());
  for (int s = 0; s < field.sections(); ++s)
    values[s] = factor / unit_coefficient * field.row(s)[0];
  return values;
}

}  // namespace nullflow
