#include <fmt/format.h>

#include <numbers>

#include "engine/stage/outcome.hpp"
#include "engine/stage/stage.hpp"
#include "engine/support/build_info.hpp"
#include "nodes/horizon/kinds.hpp"
#include "nodes/horizon/mots.hpp"
#include "nodes/solution/sphere_map.hpp"

namespace nullflow {
namespace {

constexpr int most_cones = 10'000;

struct ConeRequest {
  double v = 0;
  std::vector<ConePiece> pieces;
  MotsOptions options;
  NULLFLOW_MEMBERS(v, pieces, options)
};

Surface cone_mots(const ConeRequest& request, const Inputs<Tile>& tiles) {
  return find_mots(request.v, ConeSlice(request.v, request.pieces, [&](int k) { return tiles[k]; }),
                   request.options);
}

double areal_radius(const Surface& surface) {
  return std::sqrt(surface.area / (4 * std::numbers::pi));
}

Json surface_results(const Surface& surface) {
  constexpr std::array statuses{"found", "none", "leaves_domain", "unconverged"};
  const bool found = surface.status == Surface::Status::found;
  Json row = {{"v", surface.v},
              {"found", found},
              {"status", statuses.at(static_cast<int>(surface.status))}};
  if (!found) return row;
  row.update({{"u_mean", surface.u_mean},
              {"u_min", surface.u_min},
              {"u_max", surface.u_max},
              {"area", surface.area},
              {"areal_radius", areal_radius(surface)},
              {"irreducible_mass", areal_radius(surface) / 2},
              {"theta_plus_error", surface.theta_plus_error},
              {"theta_minus_max", surface.theta_minus_max},
              {"stability", surface.stability}});
  return row;
}

std::vector<Figure> horizon_figures(const std::map<double, Surface>& by_v) {
  using Style = Figure::Layer::Style;
  Figure domain{
      .name = "domain", .layers = {{Style::marked_line, "apparent horizon"}}, .overlay = true};
  Figure radius{"radius",
                "Areal radius of the apparent horizon",
                {"v"},
                {"areal radius"},
                {{Style::marked_line}}};
  const Surface* last = nullptr;
  for (const auto& [v, surface] : by_v) {
    const bool found = surface.status == Surface::Status::found;
    domain.layers[0].add(found ? surface.u_mean : NAN, v);
    radius.layers[0].add(found ? v : NAN, areal_radius(surface));
    if (found) last = &surface;
  }
  if (last == nullptr) return {};
  ScalarField deformation = last->graph;
  deformation.mutable_row(0)[0] = 0;
  if (is_zero(deformation)) return {domain, radius};
  return {domain, radius,
          sphere_map("surface", fmt::format("The MOTS at v = {:.6g}", last->v), "u − mean u",
                     deformation, [](double x) { return x; })};
}

Outcome horizon_outcome(NoParameters /*none*/, const Inputs<Surface>& surfaces) {
  Outcome outcome{{{"found", 0}, {"surfaces", Json::array()}}};
  std::map<double, Surface> by_v;
  int found = 0;
  double error = 0;
  for (std::size_t k = 0; k < surfaces.size(); ++k) {
    const Surface surface = *surfaces[k];
    by_v[surface.v] = surface;
    outcome.results["surfaces"].push_back(surface_results(surface));
    found += surface.status == Surface::Status::found ? 1 : 0;
    error = std::max(error, surface.theta_plus_error);
    if (surface.status == Surface::Status::leaves_domain ||
        surface.status == Surface::Status::unconverged) {
      const char* what = surface.status == Surface::Status::leaves_domain
                             ? "the horizon leaves the domain"
                             : "no surface is accepted";
      outcome.warnings.push_back(
          {"", fmt::format("at v = {:.9g} {}: {}", surface.v, what, surface.reason)});
    }
  }
  outcome.results["found"] = found;
  if (found > 0) outcome.results["theta_plus_error"] = error;
  outcome.figures = horizon_figures(by_v);
  return outcome;
}

std::vector<double> read_cones(const Settings& settings, const Solution& solution) {
  if (settings.has("v")) {
    if (settings.has("count"))
      settings.refuse("count", "v already lists the cones; give one of the two");
    std::vector<double> cones =
        settings["v"].is_list() ? settings["v"].numbers() : std::vector{settings["v"].number()};
    if (cones.empty() || cones.size() > most_cones)
      settings.refuse("v", fmt::format("expected from 1 to the limit of {} cones", most_cones));
    return cones;
  }
  std::vector<double> cones(settings["count"].integer());
  const Event corner = solution.corner();
  // A falling boundary leaves no cone at its very top.
  const Patch& tallest = solution.patches[0];
  const double top = tallest.top(corner.u);
  const double steps = static_cast<double>(cones.size()) + (tallest.cone(top).empty() ? 1 : 0);
  for (std::size_t k = 0; k < cones.size(); ++k)
    cones[k] = std::lerp(corner.v, top, static_cast<double>(k + 1) / steps);
  return cones;
}

void build_horizon(Stage& stage) {
  const Settings& settings = stage.settings;
  const auto& solution = stage.input<Solution>("solution");
  const int solved = solution.angular.basis.lmax;
  const int wanted = static_cast<int>(
      settings.number_or("lmax", solved == 0 ? 0 : std::min(solved + 8, std::max(solved, 40))));
  if (wanted < solved)
    settings.refuse(
        "lmax", fmt::format("it is below the solution's lmax = {}; give at least that", solved));
  const std::string_view code = code_fingerprint("nodes/horizon");
  Ports<Surface> surfaces;
  for (const double v : read_cones(settings, solution)) {
    const Patch* patch = solution.patch_at(v);
    ConeRequest request{v,
                        patch != nullptr ? patch->cone(v) : std::vector<ConePiece>(),
                        {wanted, settings["tolerance"].number()}};
    if (request.pieces.empty()) {
      settings.refuse("v", fmt::format("the cone v = {} is outside the domain, which has {}; move "
                                       "it inside, or enlarge the domain",
                                       v, solution.domain_text()));
    }
    Ports<Tile> tiles;
    for (ConePiece& piece : request.pieces)
      tiles.push_back(patch->parts[std::exchange(piece.tile, static_cast<int>(tiles.size()))].tile);
    surfaces.push_back(stage.scope.add({"mots", code}, cone_mots, request, tiles));
  }
  stage.outcome = stage.scope.add({"horizon", code}, horizon_outcome, NoParameters(), surfaces);
  stage.product = surfaces;
}

}  // namespace

StageKind horizon_kind() {
  return {
      "horizon",
      "The outermost marginally outer trapped surface (MOTS) on each of some incoming cones",
      "horizon",
      code_fingerprint("nodes/horizon"),
      {solution_key(), Key::number("v", "The cones").list().or_single().optional("see count"),
       Key::integer("count", 1, most_cones,
                    "Instead, this many cones, evenly spaced up to the last")
           .by_default(8),
       Key::integer("lmax", 0, 128, "The harmonic degree of the graph u = h(θ)")
           .optional("the solution's + 8, up to 40"),
       Key::number("tolerance", "Accept a surface only if |θ₊| is below this everywhere")
           .positive()
           .by_default(1e-5)},
      {{"found", "How many cones have a surface"},
       {"theta_plus_error", "The largest |θ₊| on any of them"},
       {"surfaces[].v", "The cone"},
       {"surfaces[].found", "Whether it has a surface; the results below status exist only then"},
       {"surfaces[].status", "found, none, leaves_domain or unconverged"},
       {"surfaces[].u_mean", "The mean of h over the unit sphere"},
       {"surfaces[].u_min", "The least h"},
       {"surfaces[].u_max", "The greatest h"},
       {"surfaces[].area", "By the induced metric"},
       {"surfaces[].areal_radius", "√(area/4π)"},
       {"surfaces[].irreducible_mass", "√(area/16π)"},
       {"surfaces[].theta_plus_error", "The largest |θ₊|"},
       {"surfaces[].theta_minus_max", "The supremum of θ₋"},
       {"surfaces[].stability",
        "The principal eigenvalue of the stability operator; 1/r² for Schwarzschild"}},
      build_horizon};
}

}  // namespace nullflow
