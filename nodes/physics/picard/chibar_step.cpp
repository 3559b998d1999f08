#include "nodes/math/geometry/calculus.hpp"
#include "nodes/math/geometry/metric.hpp"
#include "nodes/math/geometry/pointwise.hpp"
#include "nodes/physics/picard/matter_step.hpp"

namespace nullflow {
namespace {

/// D Ωχ̂ has the term −½Ωtrχ Ωχ̲̂. So the next sweep would follow this sweep's change of Ωχ̲̂ by
/// another, −½∫Ωtrχ dv of it. Far from a source that is the slowest loop of the sweep.
TensorField with_foreseen_change(const Sweep& s, const TensorField& chibar) {
  TensorField change = chibar - s.fresh.chibar;
  for (int k = 0; k < change.sections(); ++k)
    std::fill_n(change.mutable_row(k), change.basis().size(), 0.0);
  return TensorField(s.tile.plus_integral(chibar, false, means(s.fresh.tr_chi, -0.5), change));
}

}  // namespace

/// ∂_v Ωχ̲ = D Ωχ − 4Ω² sym(∇ζ + 2ζ⊗∇log Ω).
StepResult chibar_step(const Sweep& s) {
  const Fields& f = s.fresh;
  const auto angular_terms = [](const Jet<Symmetric>& g, const Jet<Symmetric>& shear,
                                const Jet<Real>& tr_chi, const Jet<Vector>& b,
                                const Jet<Vector>& zeta, const Jet<Real>& log_lapse) {
    const Real weight = lapse_squared(log_lapse.value);
    const Jet<Symmetric> trace_part = times(tr_chi, g);
    return std::tuple(
        0.5 * lie(b, trace_part) + lie(b, shear) -
            weight * (2 * lie(zeta, g) + 4 * both_ways(dot(g.value, zeta.value), grad(log_lapse))),
        0.5 * trace_part.value + shear.value);
  };
  JointProjection joint(s.sphere);
  const auto projected = joint.add(angular_terms, jet(f.metric), jet(f.shear), jet(f.tr_chi),
                                   jet(f.shift), jet(f.torsion), jet(f.log_lapse));
  Fields made = advance_matter(s, Moment::sweep_end, f, joint);
  const auto [terms, chi] = projected();
  made.chibar = s.along_v(&Fields::chibar, s.tile.du(chi) + terms);
  if (!s.is_spherical()) made.chibar = with_foreseen_change(s, made.chibar);
  return {made};
}

}  // namespace nullflow
