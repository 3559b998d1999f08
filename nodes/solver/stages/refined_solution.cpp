#include "nodes/solver/stages/refined_solution.hpp"

#include <fmt/format.h>

#include "nodes/math/spectral/content.hpp"
#include "nodes/solver/policy/refinement.hpp"
#include "nodes/solver/stages/common_results.hpp"
#include "nodes/solver/stages/summary.hpp"

namespace nullflow {
namespace {

/// The staircase that bounds the futures of all endings.
std::vector<Event> staircase(const Solution& solution, const std::vector<Mesh>& meshes) {
  std::vector<Event> corners;
  for (const Mesh& mesh : meshes)
    std::ranges::transform(mesh.endings, std::back_inserter(corners), &Ending::corner);
  if (corners.empty()) return {};
  std::ranges::sort(corners, {}, [](Event at) { return std::pair(at.u, at.v); });
  const Patch& patch = solution.patches.front();
  const int steps = patch.boundary ? 8 : 1;
  std::vector<Event> stairs;
  Event at{corners.front().u, patch.v.back().upper};
  const auto go_right = [&](double u) {
    for (int k = 1; k <= steps; ++k)
      stairs.push_back(place_of(patch, {std::lerp(at.u, u, 1.0 * k / steps), at.v}));
  };
  for (const Event& corner : corners) {
    if (corner.v >= at.v) continue;
    go_right(corner.u);
    stairs.push_back(place_of(patch, at = corner));
  }
  go_right(patch.breadth ? std::min(at.v, solution.far_corner().u) : solution.far_corner().u);
  return stairs;
}

/// ∫ height du, or the width of a rectangle.
double area_per_level(const Patch& patch, const Element& element) {
  if (!patch.boundary) return element.upper - element.lower;
  const std::vector<double> us = element.nodes();
  const Matrix integration = element.integration();
  double sum = 0;
  for (int k = 0; k < element.size(); ++k) sum += integration(element.degree, k) * patch.top(us[k]);
  return sum;
}

double covered_share(const Solution& solution) {
  if (solution.edge.empty()) return 1;
  double solved = 0;
  double whole = 0;
  for (std::size_t k = 0; k < solution.patches.size(); ++k) {
    const Patch& patch = solution.patches[k];
    const auto height_of = [&](const Axis& v) {
      return std::max(0.0, v.back().upper - std::max(v.front().lower, solution.hidden_up_to(k)));
    };
    for (const Patch::Part& part : patch.parts)
      solved += area_per_level(patch, part.grid.u[0]) * height_of(part.grid.v) /
                (is_triangle(part.grid.form) ? 2 : 1);
    for (const Element& element : patch.u)
      whole += area_per_level(patch, element.with_degree(32)) * height_of(patch.v);
    if (!patch.breadth) continue;
    const double side = patch.u.back().upper - patch.u[0].lower;
    whole -= (side * side + std::pow(std::max(0.0, side - *patch.breadth), 2)) / 2;
  }
  return solved / whole;
}

}  // namespace

Patch provisional_patch(Axis u, Axis v, const std::optional<Formula>& boundary) {
  Patch patch(std::move(u), std::move(v), std::array{1, 1}, boundary);
  for (Patch::Part& part : patch.parts) part.tile = Port<Tile>(std::make_shared<Slot>());
  return patch;
}

Patch refined_patch(const Domain& domain, const Mesh& mesh) {
  std::vector<Patch::Part> parts;
  parts.reserve(mesh.tiles.size());
  for (const Mesh::Entry& entry : mesh.tiles) {
    parts.push_back(
        {grid_under(domain.boundary, entry.u, entry.v), 0, 0, entry.tile.port, entry.basis});
    parts.back().grid.form = entry.form;
  }
  Patch patch(domain.u, domain.v, std::move(parts), domain.boundary);
  if (domain.has_centre) patch.breadth = domain.wall ? mesh.reach.wall_width : HUGE_VAL;
  return patch;
}

void settle_solution(Solution& solution, const std::vector<Mesh>& meshes) {
  Basis basis;
  Sizes sizes;
  for (const Patch& patch : solution.patches) {
    for (const Patch::Part& part : patch.parts) basis = widest(basis, part.basis);
  }
  for (const Mesh& mesh : meshes) sizes.merge(mesh.statistics.sizes);
  solution.trapping = meshes[0].statistics.trapping;
  solution.has_later_wave = meshes[0].reach.has_later_wave;
  solution.angular = working_grid(basis);
  solution.edge = staircase(solution, meshes);
  const Yardstick peaks(sizes);
  solution.strengths = {peaks.scale(Fields::geometry_family, aspherical),
                        peaks.scale(Fields::geometry_family, off_axis),
                        peaks.scale(Fields::scalar_family, whole_field),
                        peaks.scale(Fields::maxwell_family, whole_field),
                        peaks.scale(Fields::maxwell_family, aspherical)};
}

Outcome refined_outcome(const Solution& solution, const std::vector<Mesh>& meshes,
                        const Endings& endings) {
  Statistics statistics;
  for (const Mesh& mesh : meshes) statistics.merge(mesh.statistics);
  const bool complete = solution.edge.empty();
  const double covered = covered_share(solution);
  const int lmax = statistics.lmax;
  Outcome outcome{common_results(statistics, complete, covered),
                  {},
                  {domain_figure(solution), convergence_figure(statistics.slowest)}};
  if (meshes[0].reach.wall_width > 0) outcome.results["wall_width"] = meshes[0].reach.wall_width;
  if (!complete) {
    outcome.results["ends_by"] = endings.word();
  }
  if (!complete && endings.word() != "trapped") {
    outcome.warnings.push_back(
        {"", fmt::format("the domain is incomplete, with {:.4g} % of the range solved: {}. {}",
                         std::floor(1e4 * covered) / 100, solution.ending, endings.remedy())});
  }
  // Second derivatives in angle magnify rounding by L².
  const double rounding = std::max(policy::best_accuracy, 1e-15 * lmax * lmax);
  if (solution.accuracy < rounding) {
    outcome.warnings.push_back(
        {"accuracy", fmt::format("rounding forbids an accuracy of {:g}; these results are good to "
                                 "about {:.0e}. Ask for no more than that",
                                 solution.accuracy, rounding)});
  } else if (statistics.shortfall > 0) {
    outcome.warnings.push_back(
        {"accuracy", fmt::format("rounding or the resolution of the data allows only about {:.0e}; "
                                 "ask for no more than that",
                                 statistics.shortfall)});
  }
  return outcome;
}

}  // namespace nullflow
