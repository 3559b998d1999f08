#include <numeric>

#include "nodes/geometry/metric.hpp"
#include "nodes/geometry/pointwise.hpp"
#include "nodes/picard/sweep.hpp"

namespace nullflow {
namespace {

/// D Ωχ̂ = ½Ωtrχ̲ Ωχ̂ + 2 sym(Ωχ̲̂·Ωχ̂) − ½Ωtrχ Ωχ̲̂ + Ω²(∇⊗̂η + η⊗̂η + ½∇φ⊗̂∇φ).
/// The terms of step 2 that need ∇η, Ω²(4η·η̲ + 2 div η), come almost free beside it.
constexpr auto shear_rate = [](const Jet<Symmetric>& metric, const Jet<Symmetric>& shear,
                               const Symmetric& chibar, Real tr_chi, const Jet<Vector>& b,
                               const Jet<Vector>& zeta, const Jet<Real>& log_lapse,
                               const Symmetric& dd_log_lapse, const Covector& d_scalar) {
  const Real weight = lapse_squared(log_lapse.value);
  const Geometry g(metric);
  const Covector eta = grad(log_lapse) + g.lower(zeta.value);
  const Covector etabar = grad(log_lapse) - g.lower(zeta.value);
  const Symmetric grad_eta = g.strain(zeta) + g.hessian(dd_log_lapse, grad(log_lapse));
  const Symmetric other = g.trace_free(chibar);
  const Symmetric rate = 0.5 * (g.trace(chibar) * shear.value - tr_chi * other) +
                         2 * g.product(other, shear.value) - lie(b, shear) +
                         weight * g.trace_free(2 * (grad_eta + outer(eta)) + outer(d_scalar));
  return std::tuple(rate, weight * (4 * g.dot(eta, etabar) + 2 * g.trace(grad_eta)));
};

/// D Ωe₄φ = −½Ωtrχ̲ Ωe₄φ − ½Ωtrχ Ωe₃φ + Ω²(Δφ + 2η·∇φ).
constexpr auto wave_rate = [](const Jet<Symmetric>& metric, const Jet<Real>& e4_scalar,
                              Real e3_scalar, const Covector& d_scalar, const Symmetric& dd_scalar,
                              const Symmetric& chibar, Real tr_chi, const Vector& b,
                              const Vector& zeta, const Jet<Real>& log_lapse) {
  const Real weight = lapse_squared(log_lapse.value);
  const Geometry g(metric);
  return weight * (g.trace(g.hessian(dd_scalar, d_scalar)) +
                   2 * g.dot(grad(log_lapse) + g.lower(zeta), d_scalar)) -
         0.5 * (g.trace(chibar) * e4_scalar.value + tr_chi * e3_scalar) - along(b, e4_scalar);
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

/// `factor` times Ωtrχ̲, as the round parts of Ωχ̲ and g give it.
std::vector<double> mean_incoming_expansion(const Fields& f, double factor) {
  std::vector<double> values(f.metric.sections());
  for (int s = 0; s < f.metric.sections(); ++s)
    values[s] = 2 * factor * f.chibar.row(s)[0] / f.metric.row(s)[0];
  return values;
}

}  // namespace

StepResult shear_step(const Sweep& s) {
  const Fields& f = s.old;
  const auto [rate, eta_terms] = project(
      s.sphere, shear_rate, jet(f.metric), jet(f.shear), value(f.chibar), value(f.tr_chi),
      jet(f.shift), jet(f.torsion), jet(f.log_lapse), hessian(f.log_lapse), gradient(f.scalar));
  Fields made;
  made.shear = TensorField(s.hastened(Sweep::in_u, f.shear,
                                      s.tile.along_u(starting_shear(s), s.bottom.shear, rate),
                                      mean_incoming_expansion(f, 0.5)));
  if (f.has_scalar()) {
    const ScalarField wave =
        project(s.sphere, wave_rate, jet(f.metric), jet(f.e4_scalar), value(f.e3_scalar),
                gradient(f.scalar), hessian(f.scalar), value(f.chibar), value(f.tr_chi),
                value(f.shift), value(f.torsion), jet(f.log_lapse));
    made.e4_scalar =
        ScalarField(s.hastened(Sweep::in_u, f.e4_scalar, s.along_u(&Fields::e4_scalar, wave),
                               mean_incoming_expansion(f, -0.5)));
    made.scalar = s.along_v(&Fields::scalar, made.e4_scalar);
  }
  return {made, eta_terms};
}

}  // namespace nullflow
