#include "nodes/solver/tile/trial.hpp"

#include "engine/support/build_info.hpp"
#include "engine/support/parallel.hpp"
#include "nodes/math/geometry/packing.hpp"
#include "nodes/physics/picard/spherical_seed.hpp"

namespace nullflow {
namespace {

/// Adds to each line what the field lacks on the edges: the part of the error that is known.
void match_edges(Coefficients& field, const Coefficients& left, const Coefficients& bottom,
                 int nv) {
  const std::size_t width = field.width();
  const std::size_t line = nv * width;
  std::vector<double> on_left(line);
  std::vector<double> below(width);
  double* values = field.mutable_row(0);
  for (int b = 0; b < nv && !left.empty(); ++b) {
    for (std::size_t k = 0; k < width; ++k)
      on_left[b * width + k] =
          left.row(b)[k] - values[b * width + k] - (left.row(0)[k] - values[k]);
  }
  for (int a = 0; a < field.sections() / nv; ++a, values += line) {
    for (std::size_t k = 0; k < width && !bottom.empty(); ++k)
      below[k] = bottom.row(a)[k] - values[k];
    for (std::size_t first = 0; first < line; first += width) {
      std::size_t k = 0;
      for (; k + lane_count <= width; k += lane_count) {
        store_lanes(values + first + k, load_lanes(values + first + k) + load_lanes(&below[k]) +
                                            load_lanes(&on_left[first + k]));
      }
      for (; k < width; ++k) values[first + k] = values[first + k] + below[k] + on_left[first + k];
    }
  }
}

/// An iterate on another grid of the same elements, made to agree with these edges of that grid.
Fields carried_over(const Fields& fields, const TileGrid& from, const StepGrid& to,
                    const Fields& left, const Fields& bottom) {
  const int nv = node_count(to.grid.v);
  Fields finer;
  parallel_each(Fields::count, {.streamed = 30 * fields.metric.size()}, [&](int k) {
    if (fields[k].empty()) return;
    finer[k] = at_degree(
        at_degree(in_basis(fields[k], to.angular.basis), from.v[0].degree, to.grid.v[0].degree),
        from.u[0].degree, to.grid.u[0].degree, nv);
    match_edges(finer[k], left[k], bottom[k], nv);
  });
  return finer;
}

/// The edge to match a coarse solution to. One that another tile made is a line of the fine
/// solution too. But the constraints truncate other equations, so an initial cone may differ from
/// it by far more than the `error` of the coarse grid: then only the cone's finer modes are used.
Fields edge_to_match(const Tile& solved, const Fields& coarse, Fields fine, bool in_u,
                     double error) {
  constexpr double far_more = 10;
  const TileGrid& grid = solved.grid;
  std::vector<int> line(coarse.metric.sections());
  for (int k = 0; k < std::ssize(line); ++k) line[k] = in_u ? k * node_count(grid.v) : k;
  Fields misfit;
  for (int k = 0; k < Fields::count; ++k) {
    if (!coarse[k].empty()) misfit[k] = picked_rows(solved.fields[k], line) - coarse[k];
  }
  const Weighing weighing(solved.fields, extent_of(grid, solved.fields));
  if (gap_between(misfit, {}, weighing, Yardstick(weighing.sizes), 0).absolute <= far_more * error)
    return fine;
  const Axis& axis = in_u ? grid.u : grid.v;
  const int degree = fine.metric.sections() / static_cast<int>(axis.size()) - 1;
  for (int k = 0; k < Fields::count; ++k) {
    if (!misfit[k].empty()) fine[k] = fine[k] + at_degree(misfit[k], axis[0].degree, degree);
  }
  return fine;
}

Fields seed_from_edges(const TileTrial& trial, const Fields& left, const Fields& bottom) {
  const std::shared_ptr<const Sphere> sphere = trial.step.angular.sphere();
  const std::shared_ptr<const Collocation> tile = Collocation::of(trial.local().grid);
  Fields plain = seed_tile(trial.seed.value(), *sphere, *tile, left, bottom);
  if (trial.spherical_goal == 0) return plain;
  return spherical_seed({*sphere, *tile, left, bottom, plain, plain, {}, trial.step.couplings},
                        trial.spherical_goal)
      .value_or(plain);
}

std::tuple<Fields, Fields, StepResult> start_trial(const std::pair<TileTrial, TileGrid>& given,
                                                   const Inputs<Edge>& left_pieces,
                                                   const Inputs<Edge>& bottom_pieces,
                                                   const Inputs<Fields>& last_edges,
                                                   const Inputs<StepResult>& last) {
  const TileTrial& trial = given.first;
  const StepGrid& step = trial.step;
  const auto placed = [&](const Inputs<Edge>& pieces, const Axis& axis) {
    return in_basis(Edge::joined(pieces, axis.front().start(), axis.back().end()).on(axis),
                    step.angular.basis);
  };
  const Fields left = placed(left_pieces, step.grid.v);
  const Fields bottom = placed(bottom_pieces, step.grid.u);
  if (trial.seed) return {left, bottom, {seed_from_edges(trial, left, bottom)}};
  const Tile solved{given.second, assembled(last).fields};
  const auto to_match = [&](const Fields& edge, bool in_u) {
    return trial.seed_error
               ? edge_to_match(solved, *last_edges[in_u ? 1 : 0], edge, in_u, *trial.seed_error)
               : edge;
  };
  return {left,
          bottom,
          {carried_over(solved.fields, solved.grid, step, to_match(left, false),
                        to_match(bottom, true))}};
}

}  // namespace

StepGrid TileTrial::local() const {
  StepGrid moved = step;
  for (Axis* axis : {&moved.grid.u, &moved.grid.v}) {
    if (axis->size() == 1 && !step.grid.is_curved())
      axis->front() = axis->front().counted_from(axis->front().start());
  }
  return moved;
}

TrialState add_trial_start(const Scope& scope, const TileTrial& trial, const Ports<Edge>& left,
                           const Ports<Edge>& bottom, const TrialState& last) {
  const TrialState none;
  const TrialState& from = trial.seed ? none : last;
  const auto [placed_left, placed_bottom, seed] = scope.add(
      tile_node("seed"), start_trial, std::pair(trial, from.trial.step.grid), left, bottom,
      trial.seed_error ? Ports<Fields>{from.left, from.bottom} : Ports<Fields>(), from.iterate);
  return {trial, placed_left, placed_bottom, {seed}};
}

NodeType tile_node(std::string_view name, Retention retention) {
  static const std::string_view code = code_fingerprint("nodes/solver/tile");
  return {name, code, retention};
}

}  // namespace nullflow
