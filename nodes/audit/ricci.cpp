#include "nodes/audit/ricci.hpp"

#include <cmath>

#include "nodes/geometry/calculus.hpp"
#include "nodes/geometry/metric.hpp"
#include "nodes/geometry/pointwise.hpp"

namespace nullflow {
namespace {

/// A stored field at one point, with its angular and null derivatives.
template <class T>
struct Stored : Jet<T> {
  T du;
  T dv;
};

/// Reads a Stored, as jet(f), value(∂_u f) and value(∂_v f) would in turn.
template <int Rank>
struct StoredReader {
  using JetReader = decltype(jet(std::declval<Field<Rank>>()));
  using ValueReader = decltype(value(std::declval<Field<Rank>>()));
  static constexpr int components = JetReader::components + 2 * ValueReader::components;

  void list(std::vector<Source>& sources) const {
    angular.list(sources);
    du.list(sources);
    dv.list(sources);
  }
  auto read(const Real* c, const Chunk& chunk, int point) const {
    const auto along_u = du.read(c + JetReader::components, chunk, point);
    return Stored<std::remove_const_t<decltype(along_u)>>{
        angular.read(c, chunk, point), along_u,
        dv.read(c + components - ValueReader::components, chunk, point)};
  }
  [[nodiscard]] int sections() const { return angular.sections(); }

  JetReader angular;
  ValueReader du;
  ValueReader dv;
};

template <int Rank>
StoredReader<Rank> stored(const FieldJets& jets, Field<Rank> Fields::*member) {
  return {jet(jets.value.*member), value(jets.du.*member), value(jets.dv.*member)};
}

/// Squared norms times the area element; `everything` also without it, for its maximum.
struct Densities {
  std::array<Real, 7> components;
  std::array<Real, 6> weighted;
  std::array<Real, 7> defects;
  Real wave;
  Real everything;
};

constexpr auto residual_densities =
    [](const Stored<Symmetric>& metric, Real curvature, const Stored<Vector>& b,
       const Stored<Real>& log_lapse, const Symmetric& dd_log_lapse, const Stored<Real>& tr_chi,
       const Stored<Symmetric>& shear, const Stored<Symmetric>& chibar,
       const Stored<Vector>& torsion, const Jet<Real>& omega, const Stored<Real>& omegabar,
       const Stored<Real>& phi, const Symmetric& dd_phi, Real e3_phi, const Stored<Real>& e4_phi) {
      const Real lapse2 = lapse_squared(log_lapse.value);
      const Geometry g(metric);
      const auto e3 = [&](const Stored<Real>& f) { return f.du + along(b.value, f); };
      const Real tr_chibar = g.trace(chibar.value);
      const Covector d_tr_chibar = g.grad_trace(chibar);
      const Symmetric chibar_hat = g.trace_free(chibar.value);
      const Symmetric chi = 0.5 * tr_chi.value * g.g + shear.value;
      const Covector zeta = g.lower(torsion.value);
      const Covector d_lapse = grad(log_lapse);
      const Covector d_phi = grad(phi);
      const Covector eta = d_lapse + zeta;
      const Symmetric grad_eta = g.strain(torsion) + g.hessian(dd_log_lapse, d_lapse);

      const Real e3_tr_chibar =
          g.trace(chibar.du) - g.dot(metric.du, chibar.value) + dot(d_tr_chibar, b.value);
      const Covector nabla3_zeta =
          g.lower(torsion.du + lie(b, torsion)) + dot(chibar.value, torsion.value);
      const Covector nabla4_zeta = g.lower(torsion.dv) + dot(chi, torsion.value);
      const Symmetric nabla3_shear =
          shear.du + lie(b, shear) - 2 * g.product(chibar.value, shear.value);

      // Ω²E₃₃, Ω²E₄₄, Ω²E₃₄, ΩE₃A, ΩE₄A, Ω² tf E_AB, Ω² tr E_AB and −Ω²□φ.
      const Real r33 = -e3_tr_chibar - 4 * omegabar.value * tr_chibar - 0.5 * square(tr_chibar) -
                       g.norm_squared(chibar_hat) - square(e3_phi);
      const Real r44 = -tr_chi.dv - 4 * omega.value * tr_chi.value - 0.5 * square(tr_chi.value) -
                       g.norm_squared(shear.value) - square(e4_phi.value);
      const Real r34 = 4 * omegabar.dv - g.dot(shear.value, chibar_hat) -
                       0.5 * tr_chi.value * tr_chibar - e3(tr_chi) +
                       lapse2 * (4 * g.dot(eta, d_lapse - zeta) + 2 * g.trace(grad_eta)) -
                       e3_phi * e4_phi.value;
      const Covector r3 = nabla3_zeta + 1.5 * tr_chibar * zeta + dot(chibar_hat, torsion.value) +
                          2 * grad(omegabar) + g.div_trace_free(chibar) - 0.5 * d_tr_chibar +
                          tr_chibar * d_lapse - e3_phi * d_phi;
      const Covector r4 = 2 * grad(omega) - nabla4_zeta - 1.5 * tr_chi.value * zeta -
                          dot(shear.value, torsion.value) + g.div_trace_free(shear) -
                          0.5 * grad(tr_chi) + tr_chi.value * d_lapse - e4_phi.value * d_phi;
      const Symmetric hat = nabla3_shear +
                            0.5 * (tr_chibar * shear.value + tr_chi.value * chibar_hat) -
                            lapse2 * g.trace_free(2 * (grad_eta + outer(eta)) + outer(d_phi));
      const Real trace =
          e3(tr_chi) + tr_chi.value * tr_chibar +
          lapse2 * (2 * (g.gauss_curvature(curvature) - g.trace(grad_eta) - g.norm_squared(eta)) -
                    g.norm_squared(d_phi));
      const Real wave = e3(e4_phi) + 0.5 * (tr_chi.value * e3_phi + tr_chibar * e4_phi.value) -
                        lapse2 * (g.trace(g.hessian(dd_phi, d_phi)) + 2 * g.dot(eta, d_phi));

      const Real lapse4 = square(lapse2);
      Densities d{{square(r33) / lapse4, square(r44) / lapse4, square(r34) / lapse4,
                   g.norm_squared(r3) / lapse2, g.norm_squared(r4) / lapse2,
                   g.norm_squared(hat) / lapse4, square(trace) / lapse4},
                  {square(r33), square(r34), g.norm_squared(r3), g.norm_squared(r4),
                   g.norm_squared(hat), square(trace - r34)},
                  {g.norm_squared(metric.du + lie(b, metric) - 2 * chibar.value),
                   g.norm_squared(metric.dv - 2 * chi), square(e3(log_lapse) + 2 * omegabar.value),
                   square(log_lapse.dv + 2 * omega.value),
                   g.norm_squared(g.lower(b.dv + 4 * lapse2 * torsion.value)),
                   square(e3(phi) - e3_phi), square(phi.dv - e4_phi.value)},
                  square(wave) / lapse4,
                  {}};
      const auto& c = d.components;
      d.everything = c[0] + c[1] + 2 * c[2] + c[3] + c[4] + c[5] + 0.5 * c[6];
      const Real area = g.area_element();
      for (Real& density : d.components) density *= area;
      for (Real& density : d.weighted) density *= area;
      for (Real& density : d.defects) density *= area;
      d.wave *= area;
      return d;
    };

}  // namespace

std::vector<SectionResidual> section_residuals(const Sphere& sphere, const FieldJets& jets) {
  const Fields& f = jets.value;
  const auto sections = reduce(
      sphere, residual_densities, stored(jets, &Fields::metric), value(linear_curvature(f.metric)),
      stored(jets, &Fields::shift), stored(jets, &Fields::log_lapse), hessian(f.log_lapse),
      stored(jets, &Fields::tr_chi), stored(jets, &Fields::shear), stored(jets, &Fields::chibar),
      stored(jets, &Fields::torsion), jet(f.omega), stored(jets, &Fields::omegabar),
      stored(jets, &Fields::scalar), hessian(f.scalar), value(f.e3_scalar),
      stored(jets, &Fields::e4_scalar));
  std::vector<SectionResidual> residuals;
  for (const auto& section : sections) {
    SectionResidual& residual = residuals.emplace_back();
    auto integral = section.integral.begin();  // in the order of Densities
    for (double& norm : residual.components) norm = std::sqrt(*integral++);
    for (std::size_t k = 0; k < Densities().weighted.size(); ++k)
      residual.weighted_sum += std::sqrt(*integral++);
    for (double& norm : residual.defects) norm = std::sqrt(*integral++);
    residual.wave = std::sqrt(*integral);
    const auto& c = section.integral;
    residual.ricci = std::sqrt(c[0] + c[1] + 2 * c[2] + c[3] + c[4] + c[5] + c[6] / 2);
    residual.pointwise = std::sqrt(section.maximum.back());
  }
  return residuals;
}

}  // namespace nullflow
