#pragma once

#include "nodes/physics/picard/sweep_nodes.hpp"
#include "nodes/solver/tile/edge.hpp"

namespace nullflow {

/// One grid on which a tile is swept, and where its sweeps start.
struct TileTrial {
  StepGrid step;
  std::optional<Seed> seed =
      Seed::edges;  ///< Without one, from the last iterate of the last trial.
  /// The error of that iterate, if its grid was a coarser one with the same harmonics.
  std::optional<double> seed_error = {};
  double spherical_goal = 0;  ///< If not 0, the seed is a `spherical_seed` with this goal.
  NULLFLOW_MEMBERS(step, seed, seed_error, spherical_goal)

  /// As the steps see it: a plain rectangle knows only its widths.
  [[nodiscard]] StepGrid local() const;
};

/// Where the sweeps of a trial have got to. `Held` is Fields, or a port of them.
template <class Held>
struct TrialState {
  TileGrid grid;
  Held left;  ///< On the nodes and in the basis of the trial, like `bottom`.
  Held bottom;
  Held iterate;
  NULLFLOW_MEMBERS(grid, left, bottom, iterate)
};

/// Places the edges on a trial's grid, and seeds it.
TrialState<Fields> start_trial(const TileTrial& trial, const Edge& left, const Edge& bottom,
                               const TrialState<Fields>& last);
TrialState<Port<Fields>> start_trial(const Scope& scope, const TileTrial& trial,
                                     const Port<Edge>& left, const Port<Edge>& bottom,
                                     const TrialState<Port<Fields>>& last);

NodeType tile_node(std::string_view name, Retention retention = Retention::intermediate);

}  // namespace nullflow
