#include "nodes/physics/matter/maxwell/transports.hpp"

#include <cmath>

#include "nodes/math/geometry/joint_projection.hpp"
#include "nodes/physics/matter/maxwell/stress.hpp"
#include "nodes/physics/matter/scalar/complex_point.hpp"

// With D = ∂_u + 𝓛_b, and ε the area form:
//   D α   = Ωχ̲̂·α + Ωχ̂·α̲ + Ω²(∇E + 2Eη − *(∇B + 2Bη)),
//   ∂_v α̲ = Ωχ̲̂·α + Ωχ̂·α̲ − Ω²(∇E + 2Eη̲ + *(∇B + 2Bη̲)),
//   ∂_v (Eε) = div α ε,   ∂_v (Bε) = dα,   D (Eε) = −div α̲ ε,   D (Bε) = dα̲.
// The fluxes' rates are round divergences and curls, taken after projection. Those have no mean,
// so the charges are conserved exactly at any resolution.
// A charged scalar field has the current j(Y) = (q/2) Im(φ̄ Y). It adds Ω² j(X) to the first two,
// −j(P) ε to ∂_v (Eε), and j(N) ε to D (Eε).

namespace nullflow {
namespace {

/// The round divergence of a vector is this of its electric part, and the curl of its magnetic.
ScalarField round_derivative(const VectorField& field, int part) {
  ScalarField result(Coefficients(field.basis(), 1, field.sections()));
  for (int s = 0; s < field.sections(); ++s) {
    const double* from = field.row(s, part);
    double* to = result.mutable_row(s);
    field.basis().for_each(
        [&](int index, int l, int /*m*/) { to[index] = -std::sqrt(l * (l + 1.0)) * from[index]; });
  }
  return result;
}
ScalarField round_divergence(const VectorField& field) { return round_derivative(field, 0); }
ScalarField round_curl(const VectorField& field) { return round_derivative(field, 1); }

/// div a, times the area element.
ScalarField flux_divergence(const Sphere& sphere, const TensorField& metric, const VectorField& a) {
  const auto current = [](const Symmetric& section_metric, const Vector& form) {
    const Metric g(section_metric);
    return g.area_element() * g.raise(as_covector(form));
  };
  return round_divergence(project(sphere, current, value(metric), value(a)));
}

/// ∇E + 2Eη, from the flux of E.
Covector weighted_slope(const Geometry& g, const Jet<Real>& flux, const Covector& eta) {
  const Covector d_log_area{0.5 * g.trace(g.jet.d[0]), 0.5 * g.trace(g.jet.d[1])};
  return 1 / g.area_element() * (grad(flux) + flux.value * (2 * eta - d_log_area));
}

/// ∂_u α if `side` is 1, and ∂_v α̲ if it is −1.
auto radiation_rate(JointProjection& joint, const Fields& f, double side) {
  const auto rate = [side](const Jet<Symmetric>& metric, const Jet<Vector>& alpha,
                           const Vector& alphabar, const Jet<Real>& electric,
                           const Jet<Real>& magnetic, const Symmetric& shear,
                           const Symmetric& chibar, const Jet<Vector>& b, const Vector& zeta,
                           const Jet<Real>& log_lapse) {
    const Geometry g(metric);
    const Covector form = as_covector(alpha.value);
    const Covector eta = grad(log_lapse) + side * g.lower(zeta);
    return dot(g.trace_free(chibar), g.raise(form)) +
           dot(g.trace_free(shear), g.raise(as_covector(alphabar))) - lie_of_form(b, alpha) +
           lapse_squared(log_lapse.value) * (side * weighted_slope(g, electric, eta) -
                                             rotated(g, weighted_slope(g, magnetic, eta)));
  };
  static const VectorField none;
  return joint.add(rate, jet(f.metric), jet(f.outgoing_maxwell), value(f.incoming_maxwell),
                   jet(f.electric_flux), jet(f.magnetic_flux), value(f.shear), value(f.chibar),
                   jet(side > 0 ? f.shift : none), value(f.torsion), jet(f.log_lapse));
}

/// Ω² j(X); empty for a neutral field, like the next.
VectorField current_across(const TransportSetting& setting, const Fields& f) {
  const double q = setting.couplings.scalar_charge;
  const auto current = [q](Real log_lapse, const Jet<Real>& real, const Jet<Real>& imag,
                           const Vector& a) {
    return q / 2 * lapse_squared(log_lapse) *
           ScalarPoint{real, imag, {}, {}, {}, {}, a}.current_across();
  };
  if (q == 0 || setting.sphere.basis().lmax == 0) return {};
  return project(setting.sphere, current, value(f.log_lapse), jet(f.scalar), jet(f.scalar_imag),
                 value(f.connection));
}

/// j(rate) ε.
ScalarField current_along(const TransportSetting& setting, const Fields& f, const ScalarField& real,
                          const ScalarField& imag) {
  const double q = setting.couplings.scalar_charge;
  const auto current = [q](const Symmetric& g, Real phi_real, Real phi_imag, Real rate_real,
                           Real rate_imag) {
    return q / 2 * sqrt(determinant(g)) * cross({phi_real, phi_imag}, {rate_real, rate_imag});
  };
  if (q == 0) return {};
  return project(setting.sphere, current, value(f.metric), value(f.scalar), value(f.scalar_imag),
                 value(real), value(imag));
}

/// D (flux) = source, for a density.
Transport carried_flux(const Sphere& sphere, std::string_view name, const ScalarField& source) {
  const auto rate = [&sphere, source, index = Fields::index_of(name)](const Fields& f) {
    const auto current = [](Real flux, const Vector& b) { return flux * b; };
    return source -
           round_divergence(project(sphere, current, value(ScalarField(f[index])), value(f.shift)));
  };
  return {name, Transport::in_u, rate};
}

}  // namespace

std::vector<Transport> maxwell_transports(Moment moment, const TransportSetting& setting) {
  const Sphere& sphere = setting.sphere;
  const auto in_sweep = [&](double side) {
    return [&, projected = radiation_rate(*setting.joint, setting.fields, side)](const Fields& f) {
      return projected() + current_across(setting, f);
    };
  };
  switch (moment) {
    case Moment::sweep_start:
      return {{"outgoing_maxwell", Transport::in_u, in_sweep(1)},
              {"electric_flux", Transport::in_v,
               [&](const Fields& f) {
                 return flux_divergence(sphere, f.metric, f.outgoing_maxwell) -
                        current_along(setting, f, f.e4_scalar, f.e4_scalar_imag);
               }},
              {"magnetic_flux", Transport::in_v,
               [](const Fields& f) { return round_curl(f.outgoing_maxwell); }}};
    case Moment::sweep_end:
      return {{"incoming_maxwell", Transport::in_v, in_sweep(-1)}};
    case Moment::cone_metric: {
      const Fields& f = setting.fields;
      return {carried_flux(sphere, "electric_flux",
                           current_along(setting, f, f.e3_scalar, f.e3_scalar_imag) -
                               flux_divergence(sphere, f.metric, f.incoming_maxwell)),
              carried_flux(sphere, "magnetic_flux", round_curl(f.incoming_maxwell))};
    }
    case Moment::cone_shear:
      return {{"outgoing_maxwell", Transport::in_u, [&](const Fields& f) {
                 JointProjection alone(sphere);
                 return radiation_rate(alone, f, 1)() + current_across(setting, f);
               }}};
    default:
      return {};
  }
}

}  // namespace nullflow
