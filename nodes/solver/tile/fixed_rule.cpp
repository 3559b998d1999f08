#include "engine/support/errors.hpp"
#include "nodes/math/geometry/packing.hpp"
#include "nodes/solver/measure/mode_sizes.hpp"
#include "nodes/solver/tile/padding.hpp"
#include "nodes/solver/tile/tile_rule.hpp"

namespace nullflow {
namespace {

/// Sweeps on the given grid until the user's stopping rule is met, or throws ComputeError.
class FixedRule final : public TileRule {
 public:
  explicit FixedRule(FixedTile tile) : tile_(std::move(tile)) {}

  Move first_move(const Edge& left, const Edge& bottom) override {
    const Iteration& iteration = tile_.iteration;
    const std::array edges{left.on(tile_.grid.v), bottom.on(tile_.grid.u)};
    symmetry_ = symmetry_of_edges(edges[0], edges[1]);
    const AngularGrid lean = lean_grid(iteration.angular.basis, lean_padding);
    is_lean_ = iteration.may_be_lean && iteration.rule.exact_sweeps == 0 &&
               lean.work < iteration.angular.work &&
               std::max(top_harmonics(edges[0]), top_harmonics(edges[1])) < small_harmonics / 2;
    angular_ = packed(is_lean_ ? lean : iteration.angular, symmetry_);
    // The coarse sweeps would evade a count or a low limit.
    return begin(iteration.seed == Seed::edges && iteration.rule.exact_sweeps == 0 &&
                 iteration.rule.max_sweeps >= ample_sweeps);
  }

  Move after_sweep(const SweepHistory& history, const Fields& iterate) override {
    using Verdict = StoppingRule::Verdict;
    // A coarse seed may be what led the tile astray, as it can where that is under-resolved.
    if (coarse_ && history.back().pinched_section >= 0) return begin(false);
    Verdict verdict = Verdict::go_on;
    try {
      verdict = tile_.iteration.rule.judge(history, tile_.grid);
    } catch (const ComputeError&) {
      if (!coarse_) throw;
      return begin(false);
    }
    // What a coarse seed lacks is in the top harmonics, whose updates rise before they fall. That
    // is no rounding floor.
    const bool early = coarse_ && angular_.basis.lmax > 0 && std::ssize(history) < ample_sweeps;
    if (verdict == Verdict::go_on || (early && verdict == Verdict::stalled)) return SweepAgain();
    if (std::exchange(is_lean_, false) && top_harmonics(iterate) > small_harmonics) {
      angular_ = packed(tile_.iteration.angular, symmetry_);
      return Begin{
          {{angular_, tile_.grid, tile_.couplings}, {}}, 0, coarse_, tile_.iteration.relaxation};
    }
    Finish finish{.summary = {}, .with_spectra = true};
    finish.summary.stalled = verdict == Verdict::stalled;
    finish.summary.update =
        verdict == Verdict::converged ? history.back().update : history.back().across;
    finish.summary.basis = tile_.iteration.angular.basis;
    return finish;
  }

 private:
  /// More than a tile usually takes from the plain seed.
  static constexpr int ample_sweeps = 16;
  /// The same for any tolerance, so that a tighter one goes on from the cached sweeps.
  static constexpr double coarse_goal = 3e-11;
  static constexpr double spherical_goal = 1e-14;

  /// Top harmonics below this alias less than rounding and the usual tolerances leave anyway, with
  /// that padding.
  static constexpr double small_harmonics = 1e-8;
  static constexpr int lean_padding = 3;

  /// The larger of the last two degrees, in the measure of error.
  [[nodiscard]] double top_harmonics(const Fields& fields) const {
    ModeSizes modes(fields, Weighing(fields, extent_of(tile_.grid, fields)), nullptr, nullptr);
    modes.pad(tile_.iteration.angular.basis);
    const std::vector<double> sizes = modes.relative(ModeSizes::degree, Yardstick(modes.sizes), 0);
    return std::max(sizes.back(), sizes[sizes.size() - 2]);
  }

  Begin begin(bool coarse) {
    coarse_ = coarse;
    TileTrial trial{{angular_, tile_.grid, tile_.couplings}, tile_.iteration.seed};
    if (coarse && angular_.basis.lmax == 0) trial.spherical_goal = spherical_goal;
    return {trial, coarse ? coarse_goal : 0, coarse, tile_.iteration.relaxation};
  }

  FixedTile tile_;
  AngularGrid angular_;  ///< Packed by the symmetry of the edges.
  PointGroup symmetry_;
  bool coarse_ = false;
  bool is_lean_ = false;
};

}  // namespace

std::unique_ptr<TileRule> rule_for(const FixedTile& tile) {
  return std::make_unique<FixedRule>(tile);
}

}  // namespace nullflow
