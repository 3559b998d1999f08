#include <fmt/format.h>

#include <cmath>

#include "engine/stage/stage.hpp"
#include "engine/support/build_info.hpp"
#include "engine/support/errors.hpp"
#include "engine/support/text.hpp"
#include "nodes/exact/exact_solution.hpp"
#include "nodes/exact/kinds.hpp"
#include "nodes/solution/data.hpp"

namespace nullflow {
namespace {

/// In the order of ExactSolution::Family.
const std::vector<std::pair<std::string, std::vector<std::string>>>& family_keys() {
  static const std::vector<std::pair<std::string, std::vector<std::string>>> families{
      {"minkowski", {}},
      {"schwarzschild", {"mass", "radius", "at"}},
      {"kruskal", {"mass", "u_shift", "v_shift"}},
      {"kerr", {"mass", "spin", "radius", "at", "tilt"}},
      {"fisher_jnw", {"sigma", "nu", "radius", "at"}},
      {"roberts", {"p"}}};
  return families;
}

ExactSolution read_exact_solution(const Settings& settings) {
  const auto family = std::ranges::find(family_keys(), settings["family"].word(),
                                        [](const auto& entry) { return entry.first; });
  ExactSolution exact{static_cast<ExactSolution::Family>(family - family_keys().begin())};
  const std::map<std::string, double*> members{
      {"mass", &exact.mass},       {"radius", &exact.radius},
      {"at", &exact.at},           {"u_shift", &exact.u_shift},
      {"v_shift", &exact.v_shift}, {"spin", &exact.spin},
      {"tilt", &exact.tilt},       {"sigma", &exact.sigma},
      {"nu", &exact.nu},           {"p", &exact.p}};
  for (const auto& [key, member] : members) {
    if (std::ranges::count(family->second, key) > 0) {
      *member = settings[key].number();
    } else if (settings.has(key)) {
      settings.refuse(
          key,
          fmt::format("the family {} takes {}; remove this key", family->first,
                      family->second.empty() ? "no keys" : "only " + joined(family->second, ", ")));
    }
  }
  if (std::abs(exact.spin) > exact.mass)
    settings.refuse("spin", "a Kerr black hole has |spin| ≤ mass; lower the spin");
  const double horizon =
      exact.sigma + exact.mass + std::sqrt(exact.mass * exact.mass - exact.spin * exact.spin);
  if (settings.has("radius") && exact.radius <= horizon) {
    settings.refuse("radius", fmt::format("this chart covers only r > {}; raise the radius, or use "
                                          "the family kruskal to cross a horizon",
                                          horizon));
  }
  return exact;
}

std::tuple<Fields, ProjectionLosses> exact_cone(
    const std::tuple<ExactSolution, Basis, std::vector<Event>>& given) {
  const auto& [exact, basis, events] = given;
  const Fields fine = exact.fields(events, basis.lmax + 8);
  for (int k = 0; k < Fields::count; ++k) {
    const std::vector<double> norms = section_norms(fine[k]);
    const auto broken =
        std::ranges::find_if(norms, [](double norm) { return !std::isfinite(norm); });
    if (broken == norms.end()) continue;
    const Event at = events[broken - norms.begin()];
    throw Inadmissible("family",
                       fmt::format("the exact solution is singular, or outside its chart, at (u, "
                                   "v) = ({:.6g}, {:.6g}) on an initial cone; change the ranges",
                                   at.u, at.v));
  }
  ProjectionLosses losses;
  losses.retain("the exact metric", fine.metric, basis);
  return {fine.mapped(
              [retained = basis](const Coefficients& field) { return in_basis(field, retained); }),
          losses};
}

void build_exact_data(Stage& stage) {
  const ExactSolution exact = read_exact_solution(stage.settings);
  const auto add_cones = [exact, &stage](const AngularGrid& angular, const Axis& u, const Axis& v) {
    if (exact.basis(1).mmax > 0 && angular.basis.mmax < angular.basis.lmax)
      stage.settings.refuse("tilt", "a tilted Kerr solution needs every order; leave mmax out");
    InitialCones cones;
    for (const bool incoming : {true, false}) {
      for (const Element& element : incoming ? u : v) {
        std::vector<Event> events;
        for (const double node : element.nodes())
          events.push_back(incoming ? Event{node, v[0].lower} : Event{u[0].lower, node});
        std::tie((incoming ? cones.incoming : cones.outgoing).emplace_back(),
                 cones.losses.emplace_back()) =
            stage.scope.add(
                {"exact_cone", code_fingerprint("nodes/exact"), Retention::result, true},
                exact_cone, std::tuple(exact, angular.basis, events));
      }
    }
    return cones;
  };
  stage.product = CharacteristicData{add_cones, exact};
}

}  // namespace

StageKind exact_data_kind() {
  std::vector<std::string> families;
  for (const auto& family : family_keys()) families.push_back(family.first);
  const std::string needed = "required by those families";
  return {
      "exact_data",
      "The two initial cones of an exact solution",
      "data",
      code_fingerprint("nodes/exact"),
      {Key::choice("family", families, "The solution; minkowski has r = v − u"),
       Key::number("mass", "M (schwarzschild, kruskal, kerr)").positive().by_default(1),
       Key::number("radius", "r on the sphere where v − u = at (schwarzschild, kerr, fisher_jnw)")
           .positive()
           .optional(needed),
       Key::number("at", "v − u on that sphere").by_default(0),
       Key::number("u_shift", "U = u + u_shift (kruskal)").by_default(0),
       Key::number("v_shift", "V = v + v_shift (kruskal)").by_default(0),
       Key::number("spin", "a (kerr)").optional(needed),
       Key::number("tilt", "The angle of the axis from z toward x, in radians (kerr)")
           .by_default(0),
       Key::number("sigma", "σ in f = 1 − σ/r (fisher_jnw)").positive().by_default(1),
       Key::number("nu", "ν; 1 is Schwarzschild (fisher_jnw)").positive(1).optional(needed),
       Key::number("p", "The amplitude; above 1 a horizon forms (roberts)").optional(needed)},
      {},
      build_exact_data};
}

}  // namespace nullflow
