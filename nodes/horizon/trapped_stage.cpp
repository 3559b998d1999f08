#include <set>

#include "engine/stage/outcome.hpp"
#include "engine/stage/stage.hpp"
#include "engine/support/build_info.hpp"
#include "nodes/geometry/extremum.hpp"
#include "nodes/geometry/pointwise.hpp"
#include "nodes/horizon/kinds.hpp"
#include "nodes/solution/solution.hpp"

namespace nullflow {
namespace {

struct TrappedRequest {
  int samples = 0;  ///< Along each side of an element; 0 for its own nodes.
  double hidden_up_to = 0;
  NULLFLOW_MEMBERS(samples, hidden_up_to)
};

/// Ωtrχ̲ det g, which has the sign of θ₋ and, being a product of two fields, is exact at degree 2L.
bool contracts_inward(const Fields& section) {
  const Basis doubled = section.metric.basis().with_degree(2 * section.metric.basis().lmax);
  const auto trace = [](const Symmetric& g, const Symmetric& chibar) {
    return contract({g.yy, -g.xy, g.xx}, chibar);
  };
  return is_negative_everywhere(project(*AngularGrid{doubled, doubled.lmax}.sphere(), trace,
                                        value(TensorField(in_basis(section.metric, doubled))),
                                        value(TensorField(in_basis(section.chibar, doubled)))),
                                0);
}

void search_cell(const TrappedRequest& request, const Tile& cell, std::vector<Event>& found) {
  const auto points_of = [&](const Element& element) {
    return (request.samples > 0 ? element.with_degree(request.samples - 1) : element).nodes();
  };
  const std::vector<double> us = points_of(cell.grid.u[0]);
  const std::vector<double> vs = points_of(cell.grid.v[0]);
  const Fields fields = cell.resampled(us, vs);
  for (std::size_t b = 0; b < vs.size(); ++b) {
    for (std::size_t a = 0; a < us.size(); ++a) {
      const auto section = static_cast<int>(a * vs.size() + b);
      const Event at{us[a], vs[b] * cell.grid.height(0, us[a])};
      if (at.v > request.hidden_up_to && is_negative_everywhere(fields.tr_chi, section) &&
          contracts_inward(fields.row(section)))
        found.push_back(at);
    }
  }
}

std::vector<Event> trapped_in_tile(const TrappedRequest& request, const Tile& tile) {
  Tile needed{tile.grid, {}};
  std::tie(needed.fields.metric, needed.fields.tr_chi, needed.fields.chibar) =
      std::tie(tile.fields.metric, tile.fields.tr_chi, tile.fields.chibar);
  std::vector<Event> found;
  for (int i = 0; i < std::ssize(tile.grid.u); ++i) {
    for (int j = 0; j < std::ssize(tile.grid.v); ++j)
      search_cell(request, needed.cell(i, j), found);
  }
  return found;
}

/// One dot for each small box that holds a trapped section, so that the plot stays light.
Figure trapped_figure(const std::vector<Event>& events, const std::array<Event, 2>& box) {
  constexpr double boxes = 90;
  Figure figure{.name = "domain",
                .layers = {{Figure::Layer::Style::points, "trapped sections"}},
                .overlay = true};
  std::set<std::pair<int, int>> taken;
  for (const Event& at : events) {
    const std::pair place(static_cast<int>(boxes * (at.u - box[0].u) / (box[1].u - box[0].u)),
                          static_cast<int>(boxes * (at.v - box[0].v) / (box[1].v - box[0].v)));
    if (taken.insert(place).second) figure.layers[0].add(at.u, at.v);
  }
  return figure;
}

Outcome trapped_outcome(const std::array<Event, 2>& box, const Inputs<std::vector<Event>>& tiles) {
  std::vector<Event> events;
  for (std::size_t k = 0; k < tiles.size(); ++k)
    std::ranges::copy(*tiles[k], std::back_inserter(events));
  // Neighbouring elements share the sections on their common edge.
  std::ranges::sort(events, {}, [](const Event& at) { return std::pair(at.v, at.u); });
  const auto same = [](const Event& a, const Event& b) {
    return a.u == b.u && b.v - a.v <= 1e-14 * std::abs(b.v);
  };
  events.erase(std::unique(events.begin(), events.end(), same), events.end());
  Outcome outcome{{{"found", !events.empty()}, {"sections", events.size()}}};
  if (events.empty()) return outcome;
  outcome.results["first"] = {{"u", events[0].u}, {"v", events[0].v}};
  outcome.figures = {trapped_figure(events, box)};
  return outcome;
}

void build_trapped(Stage& stage) {
  const auto& solution = stage.input<Solution>("solution");
  const int samples = stage.settings.has("samples") ? stage.settings["samples"].integer() : 0;
  const std::string_view code = code_fingerprint("nodes/horizon");
  Ports<std::vector<Event>> tiles;
  for (std::size_t k = 0; k < solution.patches.size(); ++k) {
    for (const Patch::Part& part : solution.patches[k].parts) {
      const auto [least, greatest] = part.grid.v_range();
      const double hidden = solution.hidden_up_to(k);
      if (greatest > hidden)
        tiles.push_back(stage.scope.add(
            {"trapped_in_tile", code}, trapped_in_tile,
            TrappedRequest{samples, least > hidden ? -HUGE_VAL : hidden}, part.tile));
    }
  }
  const Event far{solution.patches.back().u.back().upper,
                  solution.patches[0].top(solution.corner().u)};
  stage.outcome = stage.scope.add({"trapped", code}, trapped_outcome,
                                  std::array{solution.corner(), far}, tiles);
}

}  // namespace

StageKind trapped_kind() {
  return {"trapped",
          "The sampled sections on which the suprema of both null expansions are negative",
          "",
          code_fingerprint("nodes/horizon"),
          {solution_key(), Key::integer("samples", 2, highest_degree + 1,
                                        "Sections along each side of each element")
                               .optional("the solution's nodes")},
          {{"found", "Whether any is trapped"},
           {"sections", "How many are"},
           {"first.*", "u and v of the one with the least v, and among those the least u"}},
          build_trapped};
}

}  // namespace nullflow
