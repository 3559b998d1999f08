#include "nodes/math/geometry/calculus.hpp"
#include "nodes/math/geometry/metric.hpp"
#include "nodes/math/geometry/pointwise.hpp"
#include "nodes/physics/picard/sweep.hpp"

namespace nullflow {
namespace {

/// Steps 2 and 3 integrate ∂_u Ωtrχ along u, so the next sweep's Ωω will follow a change of Ωtrχ by
/// a quarter of it, less that on the left edge.
Coefficients omega_response(const Sweep& s, const Coefficients& change) {
  const int nv = s.left.metric.sections();
  std::vector<int> on_left(change.sections());
  for (int k = 0; k < change.sections(); ++k) on_left[k] = k % nv;
  return combination(0.25, change, -0.25, picked_rows(change, on_left));
}

/// One pass of Raychaudhuri's equation, then the further passes that its mean coefficients give,
/// with that response of Ωω allowed for. It is the slowest loop of the sweep otherwise.
ScalarField solve_expansion(const Sweep& s) {
  const Fields& f = s.fresh;
  const auto raychaudhuri = [](Real tr_chi, Real omega) {
    return -tr_chi * (0.5 * tr_chi + 4 * omega);
  };
  const ScalarField rate =
      project(s.sphere, raychaudhuri, value(f.tr_chi), value(f.omega)) - s.focusing();
  const std::vector<double> by_expansion = means(f.tr_chi + 4.0 * f.omega, -1);
  const std::vector<double> by_omega = means(f.tr_chi, -4);
  const auto linear_part = [&](const Coefficients& change) {
    return scaled_rows(change, by_expansion) + scaled_rows(omega_response(s, change), by_omega);
  };
  std::vector<double> size = by_expansion;
  for (std::size_t k = 0; k < size.size(); ++k)
    size[k] = std::abs(size[k]) + std::abs(by_omega[k]) / 4;
  return ScalarField(s.with_further_passes(Sweep::in_v, f.tr_chi, s.along_v(&Fields::tr_chi, rate),
                                           size, linear_part));
}

}  // namespace

/// ∂_v Ωtrχ = −½(Ωtrχ)² − 4Ωω Ωtrχ − |Ωχ̂|² − Ω²Ric₄₄,   ∂_v g = Ωtrχ g + 2Ωχ̂,
/// where Ωχ̂ is the half step's, transferred to the new g. Step 4 hands on the last two terms of the
/// first equation, which that transfer changes only at second order in the update.
StepResult metric_step(const Sweep& s) {
  const Fields& f = s.fresh;
  Fields made;
  made.tr_chi = solve_expansion(s);

  const auto metric_rate = [](const Symmetric& g, const Symmetric& shear, Real tr_chi) {
    return tr_chi * g + 2 * Metric(g).trace_free(shear);
  };
  const TensorField rate =
      project(s.sphere, metric_rate, value(f.metric), value(f.shear), value(made.tr_chi));
  made.metric = TensorField(s.with_further_passes(
      Sweep::in_v, f.metric, s.along_v(&Fields::metric, rate), means(made.tr_chi, 1)));
  if (s.is_spherical()) return {made};

  const auto transfer = [](const Symmetric& old_metric, const Symmetric& shear,
                           const Symmetric& new_metric) {
    const Metric g(old_metric);
    return g.product(g.trace_free(shear), new_metric);
  };
  made.shear = project(s.sphere, transfer, value(f.metric), value(f.shear), value(made.metric));
  return {made};
}

}  // namespace nullflow
