#include "nodes/math/geometry/calculus.hpp"
#include "nodes/physics/matter/scalar/complex_point.hpp"
#include "nodes/physics/matter/scalar/potential.hpp"
#include "nodes/physics/matter/scalar/transports.hpp"

// With D = ∂_u + 𝓛_b, A̲ = qA(∂_u + b) and W = V′(|φ|)/|φ|:
//   D P   = iA̲P − ½Ωtrχ̲ P − ½Ωtrχ N + Ω²(Δ_a φ + 2η·X + iqEφ − Wφ),
//   ∂_v N = D P − iA̲P − 4Ω² ζ·X − 2iqΩ²Eφ.
// On the first incoming cone A̲ = 0, and so Dφ = N.

namespace nullflow {
namespace {

using Parts = std::array<std::string_view, 2>;

Rates both_parts(const std::tuple<ScalarField, ScalarField>& parts) {
  return {std::get<0>(parts), std::get<1>(parts)};
}

Rates outgoing_rates(const TransportSetting& setting, const Fields& f) {
  const auto rate = [q = setting.couplings.scalar_charge](
                        const Jet<Symmetric>& metric, const ScalarPoint& phi,
                        const Symmetric& dd_real, const Symmetric& dd_imag,
                        const Jet<Vector>& connection, const Covector& dp_real,
                        const Covector& dp_imag, Real turning, Real flux, Real stiffness,
                        const Symmetric& chibar, Real tr_chi, const Vector& b, const Vector& zeta,
                        const Jet<Real>& log_lapse) {
    const Geometry g(metric);
    const ComplexLanes across = covariant_laplacian(g, phi, dd_real, dd_imag, connection) +
                                2 * phi.across()(g.raise(grad(log_lapse)) + zeta) +
                                ComplexLanes{-stiffness, q * flux / g.area_element()} * phi.value();
    const ComplexLanes sum = ComplexLanes{-0.5 * g.trace(chibar), turning} * phi.e4() +
                             -0.5 * tr_chi * phi.e3() + lapse_squared(log_lapse.value) * across +
                             -1 * ComplexCovector{dp_real, dp_imag}(b);
    return std::tuple(sum.real, sum.imag);
  };
  return both_parts(project(
      setting.sphere, rate, jet(f.metric), scalar_point(f), hessian(f.scalar),
      hessian(f.scalar_imag), jet(f.connection), gradient(f.e4_scalar), gradient(f.e4_scalar_imag),
      value(f.incoming_connection), value(f.electric_flux),
      PotentialReader(setting.sphere, f, potential_stiffness(setting.couplings)), value(f.chibar),
      value(f.tr_chi), value(f.shift), value(f.torsion), jet(f.log_lapse)));
}

Rates incoming_rates(const TransportSetting& setting, const Fields& f) {
  const auto terms = [q = setting.couplings.scalar_charge](
                         const Symmetric& metric, const ScalarPoint& phi, const Covector& dp_real,
                         const Covector& dp_imag, Real turning, Real flux, const Vector& b,
                         const Vector& zeta, Real log_lapse) {
    const Real lapse2 = lapse_squared(log_lapse);
    const ComplexLanes sum =
        ComplexCovector{dp_real, dp_imag}(b) + -4 * lapse2 * phi.across()(zeta) +
        -1 * times_i(turning * phi.e4() +
                     2 * q * lapse2 * flux / sqrt(determinant(metric)) * phi.value());
    return std::tuple(sum.real, sum.imag);
  };
  const Rates rest = both_parts(project(setting.sphere, terms, value(f.metric), scalar_point(f),
                                        gradient(f.e4_scalar), gradient(f.e4_scalar_imag),
                                        value(f.incoming_connection), value(f.electric_flux),
                                        value(f.shift), value(f.torsion), value(f.log_lapse)));
  return {setting.du(f.e4_scalar) + rest[0], setting.du(f.e4_scalar_imag) + rest[1]};
}

}  // namespace

std::vector<Transport> complex_scalar_transports(Moment moment, const TransportSetting& setting) {
  const Fields& now = setting.fields;
  Transport outgoing(Parts{"e4_scalar", "e4_scalar_imag"}, Transport::in_u,
                     [&](const Fields& f) { return outgoing_rates(setting, f); });
  switch (moment) {
    case Moment::sweep_start:
      outgoing.mean_coefficient = mean_incoming_expansion(now, -0.5);
      outgoing.mean_turning.resize(now.metric.sections());
      for (int s = 0; s < now.incoming_connection.sections(); ++s)
        outgoing.mean_turning[s] = now.incoming_connection.row(s)[0] / unit_coefficient;
      return {outgoing,
              Transport(Parts{"scalar", "scalar_imag"}, Transport::in_v, [](const Fields& f) {
                return Rates{f.e4_scalar, f.e4_scalar_imag};
              })};
    case Moment::sweep_end: {
      Transport incoming(Parts{"e3_scalar", "e3_scalar_imag"}, Transport::in_v,
                         [&](const Fields& f) { return incoming_rates(setting, f); });
      // That term is in D P, with the last sweep's N.
      incoming.mean_coefficient = means(now.tr_chi, -0.5);
      incoming.mean_turning.resize(now.metric.sections());
      return {incoming};
    }
    case Moment::cone_metric:
      return {damped_transport(setting.sphere, "scalar", {}, now.e3_scalar),
              damped_transport(setting.sphere, "scalar_imag", {}, now.e3_scalar_imag)};
    case Moment::cone_expansion:
      return {outgoing};
    default:
      return {};
  }
}

}  // namespace nullflow
