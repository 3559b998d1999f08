#include <fmt/format.h>

#include <numbers>

#include "engine/stage/outcome.hpp"
#include "engine/stage/stage.hpp"
#include "engine/support/build_info.hpp"
#include "nodes/geometry/extremum.hpp"
#include "nodes/geometry/metric.hpp"
#include "nodes/geometry/pointwise.hpp"
#include "nodes/output/kinds.hpp"
#include "nodes/solution/solution.hpp"
#include "nodes/solution/sphere_map.hpp"

namespace nullflow {
namespace {

Json section_integrals(const Sphere& sphere, const Fields& f) {
  const auto densities = [](const Symmetric& metric, Real log_lapse, Real tr_chi,
                            const Symmetric& shear, const Symmetric& chibar, const Vector& zeta,
                            Real scalar) {
    const Metric g(metric);
    const Real area = g.area_element();
    const Real unweighted = area / lapse_squared(log_lapse);
    return std::array{area,
                      unweighted * tr_chi * g.trace(chibar),
                      unweighted * g.norm_squared(g.trace_free(shear)),
                      unweighted * g.norm_squared(g.trace_free(chibar)),
                      area * dot(g.lower(zeta), zeta),
                      area * scalar,
                      area * log_lapse};
  };
  const auto [area, expansions, shear, incoming_shear, torsion, scalar, log_lapse] =
      reduce(sphere, densities, value(f.metric), value(f.log_lapse), value(f.tr_chi),
             value(f.shear), value(f.chibar), value(f.torsion), value(f.scalar))[0]
          .integral;
  const double radius = std::sqrt(area / (4 * std::numbers::pi));
  return {{"area", area},
          {"areal_radius", radius},
          {"hawking_mass", radius / 2 * (1 + expansions / (16 * std::numbers::pi))},
          {"shear_l2", std::sqrt(shear)},
          {"shear_max", 0},
          {"incoming_shear_l2", std::sqrt(incoming_shear)},
          {"torsion_l2", std::sqrt(torsion)},
          {"scalar_mean", scalar / area},
          {"log_lapse_mean", log_lapse / area}};
}

Outcome probe_section(const std::pair<Event, bool>& request, const Tile& tile) {
  const auto& [at, with_map] = request;
  // In a basis wide enough to hold the products, whose extrema are then found off the grid.
  const AngularGrid reading = reading_grid(tile.fields.metric.basis());
  const Basis wide = reading.basis.with_degree(reading.work);
  const std::shared_ptr<const Sphere> sphere = AngularGrid{wide, reading.work}.sphere();
  const Fields f =
      tile.at(at).mapped([&](const Coefficients& field) { return in_basis(field, wide); });
  const auto scalars = [](const Symmetric& metric, Real log_lapse, Real tr_chi,
                          const Symmetric& shear, const Symmetric& chibar) {
    const Metric g(metric);
    const Real lapse = exp(log_lapse);
    return std::tuple(g.norm_squared(g.trace_free(shear)) / square(lapse), tr_chi / lapse,
                      g.trace(chibar) / lapse, tr_chi / square(lapse), g.trace(chibar));
  };
  const auto [shear_squared, tr_chi, tr_chibar, theta_plus, theta_minus] =
      project(*sphere, scalars, value(f.metric), value(f.log_lapse), value(f.tr_chi),
              value(f.shear), value(f.chibar));

  Outcome outcome{{{"u", at.u}, {"v", at.v}}};
  outcome.results.update(section_integrals(*sphere, f));
  const auto root = [](double square) { return std::sqrt(std::max(square, 0.0)); };
  const double shear_max = root(supremum(shear_squared, 0));
  outcome.results["shear_max"] = shear_max;
  for (const auto& [name, field] : {std::pair("tr_chi", &tr_chi),
                                    {"tr_chibar", &tr_chibar},
                                    {"theta_plus", &theta_plus},
                                    {"theta_minus", &theta_minus}}) {
    outcome.results[name] = {{"min", infimum(*field, 0)}, {"max", supremum(*field, 0)}};
  }
  if (with_map && shear_max > 1e-12) {
    outcome.figures = {
        sphere_map("shear", fmt::format("Outgoing shear at (u, v) = ({:.6g}, {:.6g})", at.u, at.v),
                   "norm of the shear", shear_squared, root)};
  }
  return outcome;
}

Outcome sections_outcome(NoParameters /*none*/, const Inputs<Outcome>& sections) {
  Outcome outcome;
  for (std::size_t k = 0; k < sections.size(); ++k) {
    const std::shared_ptr<const Outcome> section = sections[k];
    outcome.results["sections"].push_back(section->results);
    if (!section->figures.empty()) outcome.figures = section->figures;
  }
  return outcome;
}

void build_sections(Stage& stage) {
  const auto& solution = stage.input<Solution>("solution");
  const std::vector<Event> events = events_of(stage.settings["at"]);
  if (events.empty()) stage.settings.refuse("at", "the list is empty; give at least one [u, v]");
  const std::string_view code = code_fingerprint("nodes/output");
  Ports<Outcome> sections;
  for (const Event& at : events) {
    sections.push_back(stage.scope.add({"section", code}, probe_section,
                                       std::pair(at, &at == &events.back()),
                                       solution.tile_at(at, stage.settings, "at")));
  }
  stage.outcome = stage.scope.add({"sections", code}, sections_outcome, NoParameters(), sections);
}

}  // namespace

StageKind sections_kind() {
  return {"sections",
          "Integrals and extrema on some spheres of constant u and v",
          "",
          code_fingerprint("nodes/output"),
          {solution_key(),
           Key::number("at", "The spheres [u, v], anywhere in the domain").list(2).list()},
          {{"sections[].u", "As given"},
           {"sections[].v", "As given"},
           {"sections[].area", "By g, like every norm and mean here"},
           {"sections[].areal_radius", "r = √(area/4π)"},
           {"sections[].hawking_mass", "(r/2)(1 + ∫ trχ trχ̲ / 16π)"},
           {"sections[].shear_l2", "The L² norm of χ̂"},
           {"sections[].shear_max", "The supremum of |χ̂|"},
           {"sections[].incoming_shear_l2", "The L² norm of χ̲̂"},
           {"sections[].torsion_l2", "The L² norm of ζ"},
           {"sections[].scalar_mean", "The mean of φ"},
           {"sections[].log_lapse_mean", "The mean of log Ω"},
           {"sections[].tr_chi.*", "min and max of trχ over the sphere"},
           {"sections[].tr_chibar.*", "The same for trχ̲"},
           {"sections[].theta_plus.*", "The same for trχ/Ω"},
           {"sections[].theta_minus.*", "The same for Ω trχ̲"}},
          build_sections};
}

}  // namespace nullflow
