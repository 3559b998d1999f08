#include "nodes/math/geometry/calculus.hpp"
#include "nodes/physics/matter/stress_reader.hpp"
#include "nodes/physics/matter/transport.hpp"
#include "nodes/physics/picard/sweep.hpp"

namespace nullflow {
namespace {

/// ∂_v ζ = −2Ωtrχ ζ − 2Ωχ̂·ζ + 2∇Ωω + div Ωχ̂ − ½∇Ωtrχ + Ωtrχ ∇log Ω − ΩRic₄A.
/// Beside it comes |Ωχ̂|² + Ω²Ric₄₄, which step 5 needs.
constexpr auto torsion_rate = [](const Jet<Symmetric>& metric, const Jet<Symmetric>& shear,
                                 const Jet<Real>& tr_chi, const Vector& zeta,
                                 const Covector& d_omega, const Covector& d_log_lapse,
                                 const StressAt& stress) {
  const Geometry g(metric);
  const Stress ricci = stress(g, Real{});
  const Symmetric trace_free = g.trace_free(shear.value);
  const Covector force = 2 * d_omega + g.div_trace_free(shear) - 0.5 * grad(tr_chi) +
                         tr_chi.value * d_log_lapse - ricci.v_across;
  return std::tuple(g.raise(force - 2 * dot(trace_free, zeta)) - 2 * tr_chi.value * zeta,
                    g.norm_squared(trace_free) + ricci.vv);
};

}  // namespace

StepResult torsion_step(const Sweep& s) {
  const Fields& f = s.fresh;
  const StressReader stress(s.sphere, lagged_matter(f, s.old), s.couplings,
                            Stress::vv_part | Stress::v_across_part);
  const auto [rate, focusing] =
      project(s.sphere, torsion_rate, jet(f.metric), jet(f.shear), jet(f.tr_chi), value(f.torsion),
              gradient(f.omega), gradient(f.log_lapse), stress);
  Fields made;
  if (s.is_spherical()) {
    made.torsion = made.shift = rate;
    return {made, focusing};
  }
  made.torsion = VectorField(s.with_further_passes(
      Sweep::in_v, f.torsion, s.along_v(&Fields::torsion, rate), means(f.tr_chi, -2)));

  // ∂_v b = −4Ω²ζ
  const auto shift_rate = [](Real log_lapse, const Vector& zeta) {
    return -4 * lapse_squared(log_lapse) * zeta;
  };
  made.shift = s.along_v(&Fields::shift,
                         project(s.sphere, shift_rate, value(f.log_lapse), value(made.torsion)));

  // Ωω̲ = −½D log Ω must hold for the new shift.
  const auto correction = [](const Vector& change, const Covector& d_log_lapse) {
    return -0.5 * dot(d_log_lapse, change);
  };
  made.omegabar = f.omegabar +
                  project(s.sphere, correction, value(made.shift - f.shift), gradient(f.log_lapse));
  return {made, focusing};
}

}  // namespace nullflow
