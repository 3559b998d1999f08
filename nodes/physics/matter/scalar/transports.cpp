#include "nodes/physics/matter/scalar/transports.hpp"

#include "nodes/math/geometry/calculus.hpp"
#include "nodes/math/geometry/joint_projection.hpp"
#include "nodes/physics/matter/scalar/potential.hpp"

// With D = ∂_u + 𝓛_b:
//   D Ωe₄φ = −½Ωtrχ̲ Ωe₄φ − ½Ωtrχ Ωe₃φ + Ω²(Δφ + 2η·∇φ − V′),
//   ∂_v Ωe₃φ = D Ωe₄φ − 4Ω² ζ·∇φ.

namespace nullflow {
namespace {

/// Ω²(Δφ + 2η·∇φ − V′).
Real wave_across(const Geometry& g, const Covector& d_scalar, const Symmetric& dd_scalar,
                 Real slope, const Vector& zeta, const Jet<Real>& log_lapse) {
  return lapse_squared(log_lapse.value) *
         (g.trace(g.hessian(dd_scalar, d_scalar)) +
          2 * g.dot(grad(log_lapse) + g.lower(zeta), d_scalar) - slope);
}

PotentialReader slope_reader(const TransportSetting& setting, const Fields& f) {
  return {setting.sphere, f, potential_slope(setting.couplings)};
}

auto e4_scalar_rate(const TransportSetting& setting) {
  const Fields& f = setting.fields;
  const auto rate = [](const Jet<Symmetric>& metric, const Jet<Real>& e4_scalar, Real e3_scalar,
                       const Covector& d_scalar, const Symmetric& dd_scalar, Real slope,
                       const Symmetric& chibar, Real tr_chi, const Vector& b, const Vector& zeta,
                       const Jet<Real>& log_lapse) {
    const Geometry g(metric);
    return wave_across(g, d_scalar, dd_scalar, slope, zeta, log_lapse) -
           0.5 * (g.trace(chibar) * e4_scalar.value + tr_chi * e3_scalar) - along(b, e4_scalar);
  };
  const auto projected = setting.joint->add(
      rate, jet(f.metric), jet(f.e4_scalar), value(f.e3_scalar), gradient(f.scalar),
      hessian(f.scalar), slope_reader(setting, f), value(f.chibar), value(f.tr_chi), value(f.shift),
      value(f.torsion), jet(f.log_lapse));
  return [projected](const Fields& /*latest*/) { return projected(); };
}

auto e3_scalar_rate(const TransportSetting& setting) {
  const Fields& f = setting.fields;
  const auto terms = [](const Vector& b, const Covector& d_e4_scalar, Real log_lapse,
                        const Vector& zeta, const Covector& d_scalar) {
    return dot(d_e4_scalar, b) - 4 * lapse_squared(log_lapse) * dot(d_scalar, zeta);
  };
  const auto projected =
      setting.joint->add(terms, value(f.shift), gradient(f.e4_scalar), value(f.log_lapse),
                         value(f.torsion), gradient(f.scalar));
  return [projected, &setting](const Fields& latest) {
    return ScalarField(setting.du(latest.e4_scalar)) + projected();
  };
}

/// The terms of D Ωe₄φ that do not hold Ωe₄φ.
ScalarField wave_source(const TransportSetting& setting) {
  const Fields& f = setting.fields;
  const auto source = [](const Jet<Symmetric>& metric, const Vector& zeta,
                         const Jet<Real>& log_lapse, const Covector& d_scalar,
                         const Symmetric& dd_scalar, Real slope, Real tr_chi, Real e3_scalar) {
    return wave_across(Geometry(metric), d_scalar, dd_scalar, slope, zeta, log_lapse) -
           0.5 * tr_chi * e3_scalar;
  };
  return project(setting.sphere, source, jet(f.metric), value(f.torsion), jet(f.log_lapse),
                 gradient(f.scalar), hessian(f.scalar), slope_reader(setting, f), value(f.tr_chi),
                 value(f.e3_scalar));
}

}  // namespace

std::vector<Transport> scalar_transports(Moment moment, const TransportSetting& setting) {
  if (setting.couplings.is_complex) return complex_scalar_transports(moment, setting);
  switch (moment) {
    case Moment::sweep_start:
      return {{"e4_scalar", Transport::in_u, e4_scalar_rate(setting),
               mean_incoming_expansion(setting.fields, -0.5)},
              {"scalar", Transport::in_v, [](const Fields& f) { return f.e4_scalar; }}};
    case Moment::sweep_end:
      // That term is in D Ωe₄φ, with the last sweep's Ωe₃φ.
      return {{"e3_scalar", Transport::in_v, e3_scalar_rate(setting),
               means(setting.fields.tr_chi, -0.5)}};
    case Moment::cone_metric:
      return {damped_transport(setting.sphere, "scalar", {}, setting.fields.e3_scalar)};
    case Moment::cone_expansion:
      return {damped_transport(setting.sphere, "e4_scalar", 0.5 * setting.tr_chibar,
                               wave_source(setting))};
    default:
      return {};
  }
}

bool scalar_arises(const Couplings& couplings) {
  return potential_at(potential_slope(couplings), 0) != 0;
}

}  // namespace nullflow
