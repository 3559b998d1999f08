#include "nodes/geometry/metric.hpp"
#include "nodes/geometry/pointwise.hpp"
#include "nodes/picard/sweep.hpp"

namespace nullflow {

/// 4∂_v Ωω̲ = Ωχ̂·Ωχ̲̂ + ½Ωtrχ Ωtrχ̲ + D Ωtrχ + Ωe₄φ Ωe₃φ − Ω²(4η·η̲ + 2 div η).
/// Step 1 hands on the last term, and this step hands on the whole rate.
StepResult omegabar_step(const Sweep& s) {
  const Fields& f = s.fresh;
  const auto products = [](const Symmetric& metric, const Symmetric& shear, const Symmetric& chibar,
                           const Jet<Real>& tr_chi, const Vector& b, Real e3_scalar,
                           Real e4_scalar) {
    const Metric g(metric);
    return g.dot(shear, g.trace_free(chibar)) + 0.5 * tr_chi.value * g.trace(chibar) +
           along(b, tr_chi) + e4_scalar * e3_scalar;
  };
  const ScalarField rate =
      0.25 * (project(s.sphere, products, value(f.metric), value(f.shear), value(f.chibar),
                      jet(f.tr_chi), value(f.shift), value(f.e3_scalar), value(f.e4_scalar)) +
              s.tile.du(f.tr_chi) - s.handed_on);
  Fields made;
  made.omegabar = s.along_v(&Fields::omegabar, rate);
  return {made, rate};
}

}  // namespace nullflow
