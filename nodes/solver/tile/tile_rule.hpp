#pragma once

#include <variant>

#include "nodes/solver/tile/tile_solver.hpp"
#include "nodes/solver/tile/trial.hpp"

namespace nullflow {

/// What a policy decides for one tile, sweep by sweep. It computes no field and adds no node.
class TileRule {
 public:
  struct SweepAgain {};
  struct Begin {
    TileTrial trial;
    /// If not 0, coarser grids may seed the trial, until their error is about this.
    double coarse_goal = 0;
    bool is_corrected = true;  ///< See nodes/physics/picard/correction.hpp.
    double relaxation = 1;
    Sizes past = {};  ///< For the measure of its updates.
  };
  /// The last iterate is the tile, unless the summary has a split or an ending.
  struct Finish {
    TileSummary summary;
    Sizes past = {};  ///< For the tile's last edges.
    bool with_spectra = false;
  };
  using Move = std::variant<SweepAgain, Begin, Finish>;

  virtual ~TileRule() = default;
  virtual Move first_move(const Edge& left, const Edge& bottom) = 0;
  /// Only for a seed that may be nearly the solution.
  virtual Move after_seed(const Fields& /*seed*/) { return SweepAgain(); }
  virtual Move after_sweep(const SweepHistory& history, const Fields& iterate) = 0;
};

std::unique_ptr<TileRule> rule_for(const FixedTile& tile);
std::unique_ptr<TileRule> rule_for(const RefinedTile& tile);

}  // namespace nullflow
