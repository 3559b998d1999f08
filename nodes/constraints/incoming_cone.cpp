#include "nodes/constraints/cones.hpp"
#include "nodes/geometry/calculus.hpp"
#include "nodes/geometry/metric.hpp"
#include "nodes/geometry/pointwise.hpp"

namespace nullflow {
namespace {

/// Completes the fields in the one order in which each equation has all that it needs. D = ∂_u +
/// 𝓛_b.
class IncomingCone {
 public:
  IncomingCone(const ConeElement& element, const ConeFields& data, const ConeFields& corner,
               const ConeFields& before)
      : cone_(element),
        sphere_(cone_.sphere()),
        before_(before.fields),
        f_(data.fields),
        tr_chibar_(data.tr_chibar) {
    const bool scalar = data.fields.has_scalar() || before_.has_scalar();
    if (f_.metric.empty())
      solve_metric(data.free_shear, cone_.held(corner.fields.metric), before.tr_chibar);
    if (scalar) f_.scalar = transport("scalar", before_.scalar, {}, f_.e3_scalar);
    solve_torsion();
    solve_outgoing_form(corner);
    if (scalar) solve_wave();
    solve_omega();
    for (int k = 0; k < Fields::count; ++k) {
      const bool wanted = scalar || k < Fields::index_of("scalar");
      if (wanted && f_[k].empty())
        f_[k] = zero_field(sphere_.basis(), Fields::info.at(k).rank, f_.metric.sections());
    }
  }

  [[nodiscard]] std::tuple<Fields, ConeFields> result() const {
    const int last = f_.metric.sections() - 1;
    return {f_, {f_.row(last), ScalarField(single_row(tr_chibar_, last))}};
  }

 private:
  /// D y = source − damping y, for a scalar.
  [[nodiscard]] ScalarField transport(std::string_view name, const ScalarField& before,
                                      const ScalarField& damping, const ScalarField& source) const {
    const auto rate = [](const Jet<Real>& y, const Vector& b, Real factor) {
      return -factor * y.value - along(b, y);
    };
    return cone_.solve(name, before, [&](const ScalarField& y) {
      return source + project(sphere_, rate, jet(y), value(f_.shift), value(damping));
    });
  }

  /// D g = Ωtrχ̲ g + 2Ωχ̲̂,   D Ωtrχ̲ = −½(Ωtrχ̲)² − 4 Ωω̲ Ωtrχ̲ − |Ωχ̲̂|² − (Ωe₃φ)².
  void solve_metric(const TensorField& free_shear, const TensorField& corner_metric,
                    const ScalarField& start) {
    const auto form_of = [](const Symmetric& first, const Symmetric& free, const Symmetric& g,
                            Real trace) {
      const Metric g0(first);
      return 0.5 * trace * g + g0.product(g0.trace_free(free), g);
    };
    const auto rates = [&](const Symmetric& first, const Symmetric& free, const Jet<Symmetric>& g,
                           const Jet<Real>& trace, const Jet<Vector>& b, Real omegabar,
                           Real e3_scalar) {
      const Symmetric form = form_of(first, free, g.value, trace.value);
      return std::tuple(2 * form - lie(b, g), -Metric(g.value).norm_squared(form) -
                                                  4 * omegabar * trace.value - square(e3_scalar) -
                                                  along(b.value, trace));
    };
    std::tie(f_.metric, tr_chibar_) = cone_.solve_raychaudhuri(
        before_.metric, start, [&](const TensorField& g, const ScalarField& trace) {
          return project(sphere_, rates, value(corner_metric), value(free_shear), jet(g),
                         jet(trace), jet(f_.shift), value(f_.omegabar), value(f_.e3_scalar));
        });
    f_.chibar = project(sphere_, form_of, value(corner_metric), value(free_shear), value(f_.metric),
                        value(tr_chibar_));
  }

  /// D ζ = −2 Ωtrχ̲ ζ − 2 Ωχ̲̂·ζ − 2∇Ωω̲ − div Ωχ̲̂ + ½∇Ωtrχ̲ − Ωtrχ̲ ∇log Ω + Ωe₃φ ∇φ.
  void solve_torsion() {
    const auto force = [](const Jet<Symmetric>& metric, const Jet<Symmetric>& chibar,
                          const Jet<Real>& trace, const Covector& d_omegabar,
                          const Covector& d_log_lapse, Real e3_scalar, const Covector& d_scalar) {
      const Geometry g(metric);
      return g.raise(0.5 * grad(trace) - 2 * d_omegabar - g.div_trace_free(chibar) -
                     trace.value * d_log_lapse + e3_scalar * d_scalar);
    };
    const VectorField source = project(
        sphere_, force, jet(f_.metric), jet(f_.chibar), jet(tr_chibar_), gradient(f_.omegabar),
        gradient(f_.log_lapse), value(f_.e3_scalar), gradient(f_.scalar));
    const auto rate = [](const Jet<Vector>& zeta, const Jet<Vector>& b, const Symmetric& metric,
                         const Symmetric& chibar, Real trace) {
      const Metric g(metric);
      return -2 * (trace * zeta.value + g.raise(dot(g.trace_free(chibar), zeta.value))) -
             lie(b, zeta);
    };
    f_.torsion = cone_.solve("torsion", before_.torsion, [&](const VectorField& zeta) {
      return source + project(sphere_, rate, jet(zeta), jet(f_.shift), value(f_.metric),
                              value(f_.chibar), value(tr_chibar_));
    });
  }

  /// With M = 2∇η + 2η⊗η + ∇φ⊗∇φ, symmetrised:
  ///   D Ωtrχ = −Ωtrχ̲ Ωtrχ + Ω²(tr M − 2K),
  ///   D Ωχ̂ = ½Ωtrχ̲ Ωχ̂ + 2 sym(Ωχ̲̂·Ωχ̂) + Ω² tf M − ½Ωtrχ Ωχ̲̂.
  void solve_outgoing_form(const ConeFields& corner) {
    const auto sources = [](const Jet<Symmetric>& metric, Real curvature, const Jet<Vector>& zeta,
                            const Jet<Real>& log_lapse, const Symmetric& dd_log_lapse,
                            const Covector& d_scalar) {
      const Geometry g(metric);
      const Symmetric m = 2 * (g.strain(zeta) + g.hessian(dd_log_lapse, grad(log_lapse)) +
                               outer(g.lower(zeta.value) + grad(log_lapse))) +
                          outer(d_scalar);
      const Real weight = lapse_squared(log_lapse.value);
      return std::tuple(weight * (g.trace(m) - 2 * g.gauss_curvature(curvature)),
                        weight * g.trace_free(m));
    };
    ScalarField trace_source;
    TensorField shear_source;
    std::tie(trace_source, shear_source) =
        project(sphere_, sources, jet(f_.metric), value(linear_curvature(f_.metric)),
                jet(f_.torsion), jet(f_.log_lapse), hessian(f_.log_lapse), gradient(f_.scalar));
    f_.tr_chi = transport("tr_chi", before_.tr_chi, tr_chibar_, trace_source);

    TensorField start = before_.shear;
    if (start.empty()) {
      const auto trace_free = [](const Symmetric& g, const Symmetric& free) {
        return Metric(g).trace_free(free);
      };
      start = project(sphere_, trace_free, value(corner.fields.metric), value(corner.free_shear));
    }
    const auto rate = [](const Jet<Symmetric>& shear, const Jet<Vector>& b, const Symmetric& metric,
                         const Symmetric& chibar, Real trace, Real tr_chi) {
      const Metric g(metric);
      const Symmetric other = g.trace_free(chibar);
      return 0.5 * (trace * shear.value - tr_chi * other) + 2 * g.product(other, shear.value) -
             lie(b, shear);
    };
    f_.shear = cone_.solve("shear", start, [&](const TensorField& shear) {
      return shear_source + project(sphere_, rate, jet(shear), jet(f_.shift), value(f_.metric),
                                    value(f_.chibar), value(tr_chibar_), value(f_.tr_chi));
    });
  }

  /// D Ωe₄φ = −½Ωtrχ̲ Ωe₄φ − ½Ωtrχ Ωe₃φ + Ω²(Δφ + 2η·∇φ).
  void solve_wave() {
    const auto source = [](const Jet<Symmetric>& metric, const Vector& zeta,
                           const Jet<Real>& log_lapse, const Covector& d_scalar,
                           const Symmetric& dd_scalar, Real tr_chi, Real e3_scalar) {
      const Geometry g(metric);
      const Real angular = g.trace(g.hessian(dd_scalar, d_scalar)) +
                           2 * g.dot(g.lower(zeta) + grad(log_lapse), d_scalar);
      return lapse_squared(log_lapse.value) * angular - 0.5 * tr_chi * e3_scalar;
    };
    f_.e4_scalar = transport(
        "e4_scalar", before_.e4_scalar, 0.5 * tr_chibar_,
        project(sphere_, source, jet(f_.metric), value(f_.torsion), jet(f_.log_lapse),
                gradient(f_.scalar), hessian(f_.scalar), value(f_.tr_chi), value(f_.e3_scalar)));
  }

  /// 2D Ωω = ½Ωe₃φ Ωe₄φ + ½Ωχ̂·Ωχ̲̂ − ¼Ωtrχ Ωtrχ̲ + Ω²(½|∇φ|² − K + |η̲|² − 2η·η̲).
  void solve_omega() {
    const auto source = [](const Jet<Symmetric>& metric, Real curvature, const Vector& zeta,
                           const Jet<Real>& log_lapse, const Symmetric& shear,
                           const Symmetric& chibar, Real tr_chi, Real trace,
                           const Covector& d_scalar, Real e3_scalar, Real e4_scalar) {
      const Geometry g(metric);
      const Covector eta = grad(log_lapse) + g.lower(zeta);
      const Covector etabar = grad(log_lapse) - g.lower(zeta);
      const Real angular = 0.5 * g.norm_squared(d_scalar) - g.gauss_curvature(curvature) +
                           g.dot(etabar - 2 * eta, etabar);
      return 0.25 * (e3_scalar * e4_scalar + g.dot(shear, g.trace_free(chibar))) -
             0.125 * tr_chi * trace + 0.5 * lapse_squared(log_lapse.value) * angular;
    };
    f_.omega =
        transport("omega", before_.omega, {},
                  project(sphere_, source, jet(f_.metric), value(linear_curvature(f_.metric)),
                          value(f_.torsion), jet(f_.log_lapse), value(f_.shear), value(f_.chibar),
                          value(f_.tr_chi), value(tr_chibar_), gradient(f_.scalar),
                          value(f_.e3_scalar), value(f_.e4_scalar)));
  }

  ConeTransport cone_;
  const Sphere& sphere_;
  const Fields& before_;
  Fields f_;
  ScalarField tr_chibar_;
};

}  // namespace

std::tuple<Fields, ConeFields> solve_incoming(const ConeElement& element, const ConeFields& data,
                                              const ConeFields& corner, const ConeFields& before) {
  return IncomingCone(element, data, corner, before).result();
}

}  // namespace nullflow
