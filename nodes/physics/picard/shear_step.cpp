#include <numeric>

#include "nodes/physics/matter/stress_reader.hpp"
#include "nodes/physics/picard/matter_step.hpp"

namespace nullflow {
namespace {

/// D Ωχ̂ = ½Ωtrχ̲ Ωχ̂ + 2 sym(Ωχ̲̂·Ωχ̂) − ½Ωtrχ Ωχ̲̂ + Ω²(∇⊗̂η + η⊗̂η + tf Ric).
/// The terms of step 2 that need ∇η, Ω²(4η·η̲ + 2 div η), come almost free beside it.
constexpr auto shear_rate = [](const Jet<Symmetric>& metric, const Jet<Symmetric>& shear,
                               const Symmetric& chibar, Real tr_chi, const Jet<Vector>& b,
                               const Jet<Vector>& zeta, const Jet<Real>& log_lapse,
                               const Symmetric& dd_log_lapse, const StressAt& stress) {
  const Real weight = lapse_squared(log_lapse.value);
  const Geometry g(metric);
  const Covector eta = grad(log_lapse) + g.lower(zeta.value);
  const Covector etabar = grad(log_lapse) - g.lower(zeta.value);
  const Symmetric grad_eta = g.strain(zeta) + g.hessian(dd_log_lapse, grad(log_lapse));
  const Symmetric other = g.trace_free(chibar);
  const Symmetric rate =
      0.5 * (g.trace(chibar) * shear.value - tr_chi * other) + 2 * g.product(other, shear.value) -
      lie(b, shear) +
      weight * g.trace_free(2 * (grad_eta + outer(eta)) + stress(g, log_lapse.value).across);
  return std::tuple(rate, weight * (4 * g.dot(eta, etabar) + 2 * g.trace(grad_eta)));
};

/// The left edge's shear, transferred to the last iterate's metric there.
TensorField starting_shear(const Sweep& s) {
  std::vector<int> edge(s.left.metric.sections());
  std::iota(edge.begin(), edge.end(), 0);
  const auto transfer = [](const Symmetric& from, const Symmetric& shear, const Symmetric& to) {
    return Metric(from).product(shear, to);
  };
  return project(s.sphere, transfer, value(s.left.metric), value(s.left.shear),
                 value(TensorField(picked_rows(s.old.metric, edge))));
}

}  // namespace

StepResult shear_step(const Sweep& s) {
  const Fields& f = s.old;
  JointProjection joint(s.sphere);
  if (s.is_spherical()) {
    Fields made = advance_matter(s, Moment::sweep_start, f, joint);
    made.shear = TensorField(zero_field({}, 2, f.metric.sections()));
    return {made};
  }
  const auto projected =
      joint.add(shear_rate, jet(f.metric), jet(f.shear), value(f.chibar), value(f.tr_chi),
                jet(f.shift), jet(f.torsion), jet(f.log_lapse), hessian(f.log_lapse),
                StressReader(s.sphere, f, s.couplings, Stress::across_part));
  Fields made = advance_matter(s, Moment::sweep_start, f, joint);
  const auto [rate, eta_terms] = projected();
  made.shear = TensorField(s.with_further_passes(
      Sweep::in_u, f.shear, s.tile.along_u(starting_shear(s), s.bottom.shear, rate),
      mean_incoming_expansion(f, 0.5)));
  return {made, eta_terms};
}

}  // namespace nullflow
