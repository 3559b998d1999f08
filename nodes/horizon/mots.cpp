#include "nodes/horizon/mots.hpp"

#include <fmt/format.h>

#include <cmath>
#include <numbers>

#include "nodes/geometry/extremum.hpp"
#include "nodes/horizon/graph_equation.hpp"

namespace nullflow {
namespace {

ScalarField constant_field(Basis basis, double value) {
  ScalarField field(zero_field(basis, 0, 1));
  field.mutable_row(0)[0] = value * unit_coefficient;
  return field;
}

Matrix column_of(const ScalarField& field) {
  Matrix column(static_cast<int>(field.size()), 1);
  std::copy_n(field.row(0), field.size(), column.values.begin());
  return column;
}

ScalarField field_of(const Matrix& column, Basis basis) {
  ScalarField field(Coefficients(basis, 1, 1));
  std::ranges::copy(column.values, field.mutable_row(0));
  return field;
}

/// The least and greatest of one component; NaN if any value is.
std::pair<double, double> range_of(const Samples& samples, int component) {
  std::pair<double, double> range{HUGE_VAL, -HUGE_VAL};
  for (int p = 0; p < samples.points; ++p) {
    const double value = samples(0, p, component);
    if (std::isnan(value)) return {NAN, NAN};
    range = {std::min(range.first, value), std::max(range.second, value)};
  }
  return range;
}

/// Nothing if θ₊ has one sign on the whole cone: by the maximum principle it then holds no MOTS.
std::optional<double> starting_sphere(const std::vector<ConeSlice::Section>& sections) {
  for (std::size_t k = 1; k < sections.size(); ++k) {
    const auto& [before, after] = std::tie(sections[k - 1], sections[k]);
    if (before.mean > 0 && after.mean <= 0)
      return std::lerp(before.u, after.u, before.mean / (before.mean - after.mean));
  }
  std::optional<ConeSlice::Section> nearest;
  for (const ConeSlice::Section& section : sections) {
    if (section.least <= 0 && section.most >= 0 &&
        (!nearest || std::abs(section.mean) < std::abs(nearest->mean)))
      nearest = section;
  }
  return nearest ? std::optional(nearest->u) : std::nullopt;
}

/// Damped Newton steps for as long as they lower the projected θ₊.
ScalarField newton_graph(GraphEquation& equation, ScalarField h, double length) {
  const auto residual_of = [&](const ScalarField& graph) {
    return equation.projected(equation.geometry(graph), GraphEquation::theta_plus);
  };
  ScalarField residual = residual_of(h);
  for (int iteration = 0; iteration < 50; ++iteration) {
    const ScalarField step =
        field_of(solve(equation.jacobian(h, false), column_of(residual)), h.basis());
    const double size = section_norms(step)[0];
    if (size < 1e-10 * length) return h - step;
    bool improved = false;
    for (int halvings = 0; halvings < 12 && !improved && std::isfinite(size); ++halvings) {
      const ScalarField trial = h - std::ldexp(1.0, -halvings) * step;
      const ScalarField trial_residual = residual_of(trial);
      improved = section_norms(trial_residual)[0] < section_norms(residual)[0];
      if (improved) std::tie(h, residual) = std::tie(trial, trial_residual);
    }
    if (!improved) break;
  }
  return h;
}

/// The principal eigenvalue and eigenfunction of ψ ↦ δθ₊ under the outward displacement
/// −½ψ(∂_u + b), by inverse iteration from below. The operator applied to 1 bounds it from below.
std::pair<double, ScalarField> principal_mode(GraphEquation& equation, const ScalarField& h) {
  Matrix stability = equation.jacobian(h, true);
  for (double& entry : stability.values) entry *= -0.5;
  ScalarField mode = constant_field(h.basis(), 1);
  const ScalarField of_one = field_of(stability * column_of(mode), h.basis());
  const double shift = infimum(of_one, 0) - 1e-3 * section_norms(of_one)[0];
  for (int k = 0; k < stability.rows; ++k) stability(k, k) -= shift;
  const Matrix inverse = solve(stability, Matrix::identity(stability.rows));
  double eigenvalue = shift;
  for (int iteration = 0; iteration < 500; ++iteration) {
    const ScalarField next = field_of(inverse * column_of(mode), h.basis());
    const double growth = next.row(0)[0] / mode.row(0)[0];
    mode = (1 / growth) * next;
    const double before = std::exchange(eigenvalue, shift + 1 / growth);
    if (std::abs(eigenvalue - before) < 1e-12 * std::abs(eigenvalue)) break;
  }
  return {eigenvalue, mode};
}

bool brackets(GraphEquation& check, const ScalarField& h, const ScalarField& inward) {
  return range_of(check.geometry(h - inward), GraphEquation::theta_plus).first > 0 &&
         range_of(check.geometry(h + inward), GraphEquation::theta_plus).second < 0;
}

}  // namespace

Surface find_mots(double v, const ConeSlice& slice, const MotsOptions& options) {
  const auto rejected = [&](Surface::Status status, std::string reason) {
    return Surface{.v = v, .status = status, .reason = std::move(reason)};
  };
  const std::vector<ConeSlice::Section> sections = slice.sections();
  const std::optional<double> start = starting_sphere(sections);
  if (!start) {
    return rejected(
        Surface::Status::none,
        sections[0].most < 0
            ? "the cone is trapped from its first section on, so any horizon lies before the domain"
            : "θ₊ is positive on the whole cone");
  }
  const double length = slice.upper() - slice.lower();
  const Basis basis = slice.basis().with_degree(options.lmax);
  GraphEquation equation(slice, {basis, basis.lmax * 3 / 2 + 1});
  const ScalarField h = newton_graph(equation, constant_field(basis, *start), length);

  Surface surface{.v = v,
                  .status = Surface::Status::found,
                  .graph = h,
                  .u_mean = h.row(0)[0] / unit_coefficient,
                  .u_min = infimum(h, 0),
                  .u_max = supremum(h, 0)};
  if (surface.u_min < slice.lower() - 1e-11 * length ||
      surface.u_max > slice.upper() + 1e-11 * length) {
    return rejected(
        Surface::Status::leaves_domain,
        fmt::format("the search ended on a surface that runs from about u = {:.4g} to {:.4g}, but "
                    "this cone is solved only from {:.6g} to {:.6g}; extend u",
                    surface.u_min, surface.u_max, slice.lower(), slice.upper()));
  }
  const int fine = basis.lmax == 0 ? 0 : basis.lmax * 3 / 2 + 4;
  GraphEquation check(slice, {basis.with_degree(fine), fine});
  const Samples geometry = check.geometry(h);
  const auto [least, most] = range_of(geometry, GraphEquation::theta_plus);
  const ScalarField theta_plus = check.projected(geometry, GraphEquation::theta_plus);
  surface.theta_plus_error =
      std::max({-least, most, supremum(theta_plus, 0), -infimum(theta_plus, 0)});
  if (!(surface.theta_plus_error <= options.tolerance)) {
    return rejected(Surface::Status::unconverged,
                    fmt::format("the solve did not converge: |θ₊| stays as large as {:.1e}, above "
                                "the tolerance {:g}; raise lmax here or in the solution",
                                surface.theta_plus_error, options.tolerance));
  }
  surface.theta_minus_max = supremum(check.projected(geometry, GraphEquation::theta_minus), 0);
  if (!(surface.theta_minus_max < 0))
    return rejected(Surface::Status::unconverged,
                    "the surface found has θ₊ = 0, but θ₋ is not negative on all of it");

  // A constant displacement is the paper's test; one along the principal mode is its invariant
  // form.
  const auto [eigenvalue, mode] = principal_mode(equation, h);
  const double distance = std::clamp(10 * surface.theta_plus_error / std::abs(eigenvalue),
                                     1e-5 * length, 1e-2 * length);
  const ScalarField along_mode = project(
      equation.sphere(), [](Real y, Real factor) { return factor * y; }, value(mode),
      sampled(equation.geometry(h), GraphEquation::advance));
  if (!brackets(check, h, constant_field(basis, distance)) &&
      !brackets(check, h, distance * along_mode)) {
    return rejected(Surface::Status::unconverged,
                    "the surface found has θ₊ = 0, but displacing it out and in does not bracket "
                    "θ₊, so it is no outer horizon");
  }
  surface.stability = eigenvalue;
  surface.area_element = check.projected(geometry, GraphEquation::area_element);
  surface.area = surface.area_element.row(0)[0] * unit_coefficient;
  return surface;
}

}  // namespace nullflow
