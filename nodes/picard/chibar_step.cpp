#include "nodes/geometry/metric.hpp"
#include "nodes/geometry/pointwise.hpp"
#include "nodes/picard/sweep.hpp"

namespace nullflow {

/// ∂_v Ωχ̲ = D Ωχ − 4Ω² sym(∇ζ + 2ζ⊗∇log Ω),   ∂_v Ωe₃φ = D Ωe₄φ − 4Ω² ζ·∇φ.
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
  const auto [terms, chi] = project(s.sphere, angular_terms, jet(f.metric), jet(f.shear),
                                    jet(f.tr_chi), jet(f.shift), jet(f.torsion), jet(f.log_lapse));
  Fields made;
  made.chibar = s.along_v(&Fields::chibar, s.tile.du(chi) + terms);
  if (f.has_scalar()) {
    const auto scalar_terms = [](const Vector& b, const Covector& d_e4_scalar, Real log_lapse,
                                 const Vector& zeta, const Covector& d_scalar) {
      return dot(d_e4_scalar, b) - 4 * lapse_squared(log_lapse) * dot(d_scalar, zeta);
    };
    made.e3_scalar =
        s.along_v(&Fields::e3_scalar,
                  s.tile.du(f.e4_scalar) + project(s.sphere, scalar_terms, value(f.shift),
                                                   gradient(f.e4_scalar), value(f.log_lapse),
                                                   value(f.torsion), gradient(f.scalar)));
  }
  return {made};
}

}  // namespace nullflow
