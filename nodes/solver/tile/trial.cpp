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

/// `last` is empty, or the members of the last trial's state.
std::tuple<Fields, Fields, Fields> started(const std::pair<TileTrial, TileGrid>& given,
                                           const Edge& left, const Edge& bottom,
                                           const Inputs<Fields>& last) {
  TrialState<Fields> state;
  if (last.size() > 0) state = {given.second, *last[0], *last[1], *last[2]};
  state = start_trial(given.first, left, bottom, state);
  return {state.left, state.bottom, state.iterate};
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

TrialState<Fields> start_trial(const TileTrial& trial, const Edge& left, const Edge& bottom,
                               const TrialState<Fields>& last) {
  const StepGrid& step = trial.step;
  TrialState<Fields> state{step.grid,
                           in_basis(left.on(step.grid.v), step.angular.basis),
                           in_basis(bottom.on(step.grid.u), step.angular.basis),
                           {}};
  const auto to_match = [&](const Fields& coarse, const Fields& edge, bool in_u) {
    return trial.seed_error
               ? edge_to_match({last.grid, last.iterate}, coarse, edge, in_u, *trial.seed_error)
               : edge;
  };
  state.iterate = trial.seed ? seed_from_edges(trial, state.left, state.bottom)
                             : carried_over(last.iterate, last.grid, step,
                                            to_match(last.left, state.left, false),
                                            to_match(last.bottom, state.bottom, true));
  return state;
}

TrialState<Port<Fields>> start_trial(const Scope& scope, const TileTrial& trial,
                                     const Port<Edge>& left, const Port<Edge>& bottom,
                                     const TrialState<Port<Fields>>& last) {
  const auto [placed_left, placed_bottom, seed] = scope.derive(
      tile_node("seed"), started, std::pair(trial, trial.seed ? TileGrid() : last.grid), left,
      bottom, trial.seed ? Ports<Fields>() : Ports<Fields>{last.left, last.bottom, last.iterate});
  return {trial.step.grid, placed_left, placed_bottom, seed};
}

NodeType tile_node(std::string_view name, Retention retention) {
  static const std::string_view code = code_fingerprint("nodes/solver/tile");
  return {name, code, retention};
}

}  // namespace nullflow
