#include "nodes/geometry/metric.hpp"
#include "nodes/geometry/pointwise.hpp"
#include "nodes/picard/sweep.hpp"

namespace nullflow {

/// ∂_v Ωtrχ = −½(Ωtrχ)² − 4Ωω Ωtrχ − |Ωχ̂|² − (Ωe₄φ)²,   ∂_v g = Ωtrχ g + 2Ωχ̂,
/// where Ωχ̂ is the half step's, transferred to the new g. Step 4 hands on the last two terms of the
/// first equation, which that transfer changes only at second order in the update.
StepResult metric_step(const Sweep& s) {
  const Fields& f = s.fresh;
  const auto raychaudhuri = [](Real tr_chi, Real omega) {
    return -tr_chi * (0.5 * tr_chi + 4 * omega);
  };
  const ScalarField expansion_rate =
      project(s.sphere, raychaudhuri, value(f.tr_chi), value(f.omega)) - s.handed_on;
  Fields made;
  made.tr_chi = ScalarField(s.hastened_in_v(f.tr_chi, s.along_v(&Fields::tr_chi, expansion_rate),
                                            means(f.tr_chi + 4.0 * f.omega, -1)));

  const auto metric_rate = [](const Symmetric& g, const Symmetric& shear, Real tr_chi) {
    return tr_chi * g + 2 * Metric(g).trace_free(shear);
  };
  const TensorField rate =
      project(s.sphere, metric_rate, value(f.metric), value(f.shear), value(made.tr_chi));
  made.metric = TensorField(
      s.hastened_in_v(f.metric, s.along_v(&Fields::metric, rate), means(made.tr_chi, 1)));

  const auto transfer = [](const Symmetric& old_metric, const Symmetric& shear,
                           const Symmetric& new_metric) {
    const Metric g(old_metric);
    return g.product(g.trace_free(shear), new_metric);
  };
  made.shear = project(s.sphere, transfer, value(f.metric), value(f.shear), value(made.metric));
  return {made};
}

}  // namespace nullflow
