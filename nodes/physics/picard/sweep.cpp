#include "nodes/physics/picard/sweep.hpp"

#include <cmath>

namespace nullflow {
namespace {

/// The nth further pass is about xⁿ/n! of the first, where x is the largest ∫|λ|.
int passes_needed(const std::vector<double>& lambda, const Sweep::Operator& integral) {
  constexpr int most_passes = 40;
  constexpr double negligible = 5e-3;
  Coefficients sizes({0, 0}, 1, static_cast<int>(lambda.size()));
  std::ranges::transform(lambda, sizes.mutable_row(0),
                         [](double value) { return std::abs(value); });
  const Coefficients integrals = integral(sizes);
  const double x = *std::max_element(integrals.row(0), integrals.row(0) + integrals.size());
  int passes = 0;
  for (double term = x; term > negligible && passes < most_passes; term *= x / (passes + 1))
    ++passes;
  return passes;
}

}  // namespace

Coefficients Sweep::with_further_passes(Direction direction, const Coefficients& before,
                                        const Coefficients& after,
                                        const std::vector<double>& lambda,
                                        const Operator& linear_part) const {
  const auto integral = [&](const Coefficients& rate) {
    return direction == in_u ? tile.along_u({}, {}, rate) : tile.along_v({}, rate);
  };
  const int passes = passes_needed(lambda, integral);
  if (passes == 0 || after.empty()) return after;
  // By Horner's rule.
  const Coefficients change = after - before;
  Coefficients sum = change;
  for (int pass = 1; pass <= passes; ++pass) {
    const Coefficients& start = pass == passes ? after : change;
    sum = linear_part ? start + integral(linear_part(sum))
                      : tile.plus_integral(start, direction == in_u, lambda, sum);
  }
  return sum;
}

Sweep::Parts Sweep::with_turning_passes(Direction direction, const Parts& before, Parts after,
                                        const std::vector<double>& lambda,
                                        const std::vector<double>& mu) const {
  const auto integral = [&](const Coefficients& rate) {
    return direction == in_u ? tile.along_u({}, {}, rate) : tile.along_v({}, rate);
  };
  std::vector<double> sizes(lambda.size());
  std::ranges::transform(lambda, mu, sizes.begin(),
                         [](double a, double b) { return std::hypot(a, b); });
  Parts term{after.first - before.first, after.second - before.second};
  for (int pass = passes_needed(sizes, integral); pass > 0; --pass) {
    term = {integral(scaled_rows(term.first, lambda) - scaled_rows(term.second, mu)),
            integral(scaled_rows(term.second, lambda) + scaled_rows(term.first, mu))};
    after = {after.first + term.first, after.second + term.second};
  }
  return after;
}

}  // namespace nullflow
