#include "nodes/math/geometry/metric.hpp"
#include "nodes/math/geometry/pointwise.hpp"
#include "nodes/physics/picard/sweep.hpp"

namespace nullflow {

/// D log Ω = −2Ωω̲,   D Ωω = ∂_v Ωω̲ − 2Ω² ζ·∇log Ω.
/// Step 2 hands on ∂_v Ωω̲, so Ωω comes by integration and not by a derivative of log Ω.
StepResult lapse_step(const Sweep& s) {
  const Fields& f = s.fresh;
  Fields made;
  if (s.is_spherical()) {
    made.log_lapse = s.along_u(&Fields::log_lapse, -2.0 * f.omegabar);
    made.omega = s.along_u(&Fields::omega, s.omegabar_rate());
    return {made};
  }
  const auto advection = [](const Vector& b, const Covector& d_log_lapse) {
    return dot(d_log_lapse, b);
  };
  made.log_lapse = s.along_u(
      &Fields::log_lapse,
      -2.0 * f.omegabar - project(s.sphere, advection, value(f.shift), gradient(f.log_lapse)));

  const auto drag = [](Real old_log_lapse, const Vector& zeta, const Covector& d_log_lapse,
                       const Vector& b, const Covector& d_omega) {
    return 2 * lapse_squared(old_log_lapse) * dot(d_log_lapse, zeta) + dot(d_omega, b);
  };
  made.omega = s.along_u(
      &Fields::omega,
      s.omegabar_rate() - project(s.sphere, drag, value(f.log_lapse), value(f.torsion),
                                  gradient(made.log_lapse), value(f.shift), gradient(f.omega)));
  return {made};
}

}  // namespace nullflow
