#include "nodes/solver/policy/refinement.hpp"

#include <bit>
#include <cmath>

namespace nullflow {
namespace {

/// The least L in use from this one on: 0, 2, …, 16, 20, …, 32, 40, …
int rung_at_least(int degree) {
  int rung = 0;
  while (rung < degree) {
    const int octave = static_cast<int>(std::bit_floor(static_cast<unsigned>(rung)));
    rung += std::max(2, octave / policy::rungs_per_octave);
  }
  return rung;
}

Basis basis_in_use(int lmax, int mmax) {
  const Basis basis{rung_at_least(lmax), rung_at_least(mmax)};
  return {basis.lmax, basis.mmax > policy::most_orders * basis.lmax ? basis.lmax : basis.mmax};
}

}  // namespace

Refinement Refinement::to(double accuracy) {
  const double target = std::max(accuracy, policy::best_accuracy);
  const auto digits = static_cast<int>(std::lround(-std::log10(target)));
  const int degree = std::clamp(digits + policy::degrees_beyond_digits,
                                policy::least_highest_degree, policy::greatest_highest_degree);
  const int spherical =
      std::min(degree + policy::spherical_extra_degrees, policy::greatest_highest_degree);
  return {policy::null_share * target,
          policy::angular_share * target,
          policy::sweep_share * target,
          {degree, degree},
          {spherical, spherical}};
}

Refinement Refinement::at_radius(double radius_squared) const {
  Refinement local = *this;
  const double factor =
      stop_radius == 0 ? 1
                       : std::clamp(stop_radius * stop_radius / radius_squared,
                                    std::min(1.0, policy::best_accuracy / null_tolerance), 1.0);
  local.null_tolerance *= factor;
  local.sweep_tolerance *= factor;
  return local;
}

Refinement Refinement::allowing(double noise) const {
  Refinement noisy = *this;
  noisy.angular_tolerance *= noise;
  noisy.noise_allowance *= noise;
  return noisy;
}

Basis Refinement::basis_for(const ModeSizes& modes, double tolerance) const {
  const auto needed = [&](int direction) {
    const std::vector<double> errors = angular_errors(modes, direction);
    const auto within = [&](double limit) {
      return degree_for(errors, limit / policy::basis_margin);
    };
    const int held = std::min(policy::kept_degrees, static_cast<int>(errors.size()) - 1);
    const int degree =
        std::max(within(tolerance), std::min(held, within(tolerance / noise_allowance)));
    return degree > 0 ? degree + spare_degrees : 0;
  };
  return basis_in_use(needed(ModeSizes::degree), needed(ModeSizes::order));
}

Basis Refinement::basis_after(Basis tried, const ModeSizes& modes, double tolerance) const {
  const Basis wanted = basis_for(modes, tolerance);
  return under_ceiling(
      basis_in_use(std::max(tried.lmax, wanted.lmax), std::max(tried.mmax, wanted.mmax)));
}

Basis Refinement::under_ceiling(Basis basis) const {
  for (int lmax = std::min(basis.lmax, ceiling.lmax);; --lmax) {
    const Basis lower{lmax, std::min({basis.mmax, ceiling.mmax, lmax})};
    if (lower.size() <= most_modes && (lmax == ceiling.lmax || lmax == rung_at_least(lmax)))
      return lower;
  }
}

TileGrid grid_under(const std::optional<Formula>& boundary, const Element& u, const Element& v) {
  TileGrid grid{{u}, {v}};
  if (!boundary) return grid;
  for (const double at : u.nodes()) grid.heights.push_back((*boundary)(at, 0));
  return grid;
}

int degree_for(const std::vector<double>& errors, double tolerance) {
  const auto within =
      std::ranges::find_if(errors, [&](double error) { return error <= tolerance; });
  if (within != errors.end()) return static_cast<int>(within - errors.begin());
  const int last = static_cast<int>(errors.size()) - 1;
  const int steps = std::min(policy::fitted_modes, last - 1);
  const double fall = steps > 0 ? std::log(errors[last - steps] / errors[last]) / steps : 0;
  const double more = std::log(errors[last] / tolerance);
  return last + (more < fall * last ? static_cast<int>(std::ceil(more / fall)) : std::max(last, 2));
}

int degree_for_lapse(const ScalarField& log_lapse, double tolerance) {
  if (log_lapse.empty()) return 0;
  double least = HUGE_VAL;
  double greatest = -HUGE_VAL;
  for (int s = 0; s < log_lapse.sections(); ++s) {
    least = std::min(least, log_lapse.row(s)[0]);
    greatest = std::max(greatest, log_lapse.row(s)[0]);
  }
  // On [−1, 1], exp(kx) has Legendre modes of about kⁿ/(2n − 1)!!, and falls to exp(−k).
  const double k = (greatest - least) / unit_coefficient;
  int degree = 0;
  for (double dropped = k * std::exp(k); dropped > tolerance && degree <= highest_degree;) {
    ++degree;
    dropped *= k / (2 * degree + 1);
  }
  return degree;
}

std::vector<double> null_errors(const ModeSizes& modes, int axis) {
  return modes.truncation_errors(axis == 0 ? ModeSizes::u : ModeSizes::v, Yardstick(modes.sizes),
                                 policy::spectrum_floor);
}

std::vector<double> angular_errors(const ModeSizes& modes, int direction) {
  std::vector<double> errors =
      modes.truncation_errors(direction, Yardstick(modes.sizes), policy::spectrum_floor);
  for (std::size_t n = 1; n < errors.size(); ++n) {
    if (errors[n] <= policy::spectrum_floor) continue;
    errors[n] *= std::clamp(std::pow(policy::costly_lmax / static_cast<double>(n), 3), 1.0,
                            policy::most_angular_weight);
  }
  return errors;
}

double angular_error(const ModeSizes& modes, Basis basis) {
  const auto above = [&](int direction) { return angular_errors(modes, direction).back(); };
  return std::max(above(ModeSizes::degree), basis.mmax < basis.lmax ? above(ModeSizes::order) : 0);
}

}  // namespace nullflow
