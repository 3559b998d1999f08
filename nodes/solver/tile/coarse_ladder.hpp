#pragma once

#include "nodes/solver/tile/trial.hpp"

// The first sweeps of a tile only find its broad shape, which a coarser grid holds as well. So a
// trial is seeded from a ladder of trials with lower degrees and fewer harmonics.

namespace nullflow {

/// False if no grid can be much cheaper to sweep than this one.
bool ladder_may_pay(const StepGrid& fine);

/// How a ladder has ended.
struct LadderTop {
  TileGrid last_grid;  ///< Of the last coarse trial.
  /// Those of the fine trial.
  std::optional<Seed> seed;
  std::optional<double> seed_error;
  int sweeps = 0;
  NULLFLOW_MEMBERS(last_grid, seed, seed_error, sweeps)
};

/// Adds the one node that climbs it, until the error is about `goal`. Its sweeps are too short to
/// be worth storing. It also gives the last coarse trial's left edge, bottom edge and iterate.
std::tuple<Port<LadderTop>, Port<Fields>, Port<Fields>, Port<Fields>> add_ladder(
    const Scope& scope, const TileTrial& fine, double goal, const Port<Edge>& left,
    const Port<Edge>& bottom);

}  // namespace nullflow
