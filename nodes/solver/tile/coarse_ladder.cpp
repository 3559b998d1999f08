#include "nodes/solver/tile/coarse_ladder.hpp"

#include <cmath>

#include "nodes/math/geometry/packing.hpp"
#include "nodes/solver/measure/convergence.hpp"
#include "nodes/solver/tile/expected_modes.hpp"

namespace nullflow {
namespace {

// Costs are in about the time of one mode on one section.

/// What a sweep costs besides its arithmetic.
constexpr double sweep_overhead = 600;
/// Below this cost of a sweep, a change of grid costs as much, so the ladder has fewer rungs.
constexpr double cheap_sweep = 8 * sweep_overhead;
/// A coarse grid is used if its sweeps cost less than this share of the fine ones.
constexpr double worthwhile_share = 0.7;
/// A curved cell first factors its transport, at the square of its nodes over this.
constexpr double factoring_ratio = 400;
/// The lowest degree that shows a shape.
constexpr int first_degree = 3;
/// A grid is skipped if its error is above the first of these, or above the second times that of
/// the last grid: its sweeps would gain too little.
constexpr double useless_error = 0.03;
constexpr double least_gain = 0.1;
/// One grid gains at most this, since its sweeps are few.
constexpr double most_gain = 1e-5;
/// The error inside a tile is about this many times the largest mode that its grid loses.
constexpr double inner_error = 3;
/// Without padding, products alias about this share of the top modes. Two degrees of padding remove
/// all but the second share of that.
constexpr double aliased_share = 0.1;
constexpr double padded_share = 0.01;
/// A grid's sweeps may leave this many times its error, as the updates fall faster than their last
/// ratio says, and the next grid removes a smooth error along with its own.
constexpr double sweep_slack = 100;
/// The ratio of successive updates before one is seen, and the least that is believed.
constexpr double usual_fall = 0.1;
constexpr double fastest_fall = 0.01;
/// After this many sweeps a grid has failed, unless its update has fallen by `least_gain` or is
/// below the second number, where rounding may hold it up.
constexpr std::size_t most_coarse_sweeps = 7;
constexpr double small_update = 1e-9;
/// An update below this is rounding.
constexpr double rounding_update = 1e-14;

double sweep_cost(const AngularGrid& angular, int sections) {
  const double padding = std::pow((angular.work + 2.0) / (angular.basis.lmax + 2), 1.5);
  return sweep_overhead + (sections + lane_count / 2.0) * angular.basis.size() * padding;
}

double sweep_cost(const StepGrid& step) { return sweep_cost(step.angular, step.grid.sections()); }

int degree_step(const StepGrid& fine) { return sweep_cost(fine) < cheap_sweep ? 4 : 2; }

int highest_of(const TileGrid& grid) { return std::max(grid.u[0].degree, grid.v[0].degree); }

TileGrid with_degrees_up_to(const TileGrid& fine, int degree) {
  TileGrid grid = fine;
  for (Axis* axis : {&grid.u, &grid.v}) {
    for (Element& element : *axis) element.degree = std::min(element.degree, degree);
  }
  if (!grid.is_curved()) return grid;
  Coefficients heights({0, 0}, 1, static_cast<int>(grid.heights.size()));
  std::ranges::copy(grid.heights, heights.mutable_row(0));
  heights = at_degree(heights, fine.u[0].degree, grid.u[0].degree);
  grid.heights.assign(heights.row(0), heights.row(0) + heights.size());
  return grid;
}

/// Chooses the trials. It computes no field.
class CoarseLadder {
 public:
  /// It stops climbing once its error is about `goal`.
  CoarseLadder(TileTrial fine, const Edge& left, const Edge& bottom, double goal);

  /// The next trial: a coarse one, or at last the fine one.
  TileTrial climb();
  [[nodiscard]] bool is_at_top() const { return at_top_; }
  /// Whether the coarse trial needs another sweep. If not, call `climb`.
  bool wants_sweep(const SweepHistory& history);
  /// Its last iterate shows how rough the inside of the tile is.
  void learn_from(const TileGrid& grid, const Fields& solved) { modes_.learn_from(grid, solved); }

 private:
  /// The cheapest harmonics and points whose error is about this.
  [[nodiscard]] AngularGrid angular_grid_for(double error) const;
  /// Seeded from the last coarse trial, if there is one and it converged.
  TileTrial trial_on(const StepGrid& step);

  TileTrial fine_;
  double goal_;
  ExpectedModes modes_;
  int degree_;
  bool at_top_ = false;
  // Of the last coarse trial.
  std::optional<Basis> basis_;
  double target_ = 0;     ///< What its sweeps may leave.
  double remaining_ = 0;  ///< What they do leave.
  double fall_;           ///< The ratio of its last two updates.
  double missed_ = 0;     ///< The error of its grid, by the expected modes.
};

CoarseLadder::CoarseLadder(TileTrial fine, const Edge& left, const Edge& bottom, double goal)
    : fine_(std::move(fine)),
      goal_(goal),
      modes_(fine_.step, left, bottom),
      degree_(first_degree),
      fall_(usual_fall) {
  const TileGrid& grid = fine_.step.grid;
  if (const int step = degree_step(fine_.step); step > 2) degree_ += highest_of(grid) % step;
}

AngularGrid CoarseLadder::angular_grid_for(double error) const {
  constexpr int few_degrees = 16;  // above it, steps of 2 would need too many tables
  const AngularGrid& fine = fine_.step.angular;
  const Basis whole = fine.basis;
  for (int lmax = 2; lmax < whole.lmax; lmax += lmax < few_degrees ? 2 : 4) {
    if (inner_error * modes_.above(ModeSizes::degree, lmax) <= error)
      return {packed(Basis{lmax, std::min(lmax, whole.mmax)}, whole.group), lmax};
  }
  const double aliased =
      aliased_share * modes_.above(ModeSizes::degree, std::max(0, whole.lmax - 2));
  const int padding = aliased <= error ? 0 : (padded_share * aliased <= error ? 2 : fine.work);
  return {whole, std::min(fine.work, whole.lmax + padding)};
}

TileTrial CoarseLadder::trial_on(const StepGrid& step) {
  const Basis basis = step.angular.basis;
  const std::optional<Basis> last = std::exchange(basis_, basis);
  if (!last) return {step, fine_.seed};
  TileTrial trial{step, {}};
  if (basis.lmax > 0 && basis == *last) trial.seed_error = missed_ + remaining_;
  return trial;
}

TileTrial CoarseLadder::climb() {
  const StepGrid& fine = fine_.step;
  const int highest = highest_of(fine.grid);
  for (; !at_top_ && degree_ < highest + 2; degree_ += degree_step(fine)) {
    const TileGrid grid = with_degrees_up_to(fine.grid, degree_);
    const double missed = std::max({modes_.above(ModeSizes::u, grid.u[0].degree),
                                    modes_.above(ModeSizes::v, grid.v[0].degree),
                                    goal_ / inner_error, most_gain * missed_});
    const StepGrid coarse{angular_grid_for(missed), grid, fine.couplings};
    const double factoring =
        grid.is_curved() ? grid.sections() * grid.u[0].size() * grid.v[0].size() / factoring_ratio
                         : 0;
    if ((degree_ >= highest && coarse.angular.basis == fine.angular.basis) ||
        sweep_cost(coarse) + factoring > worthwhile_share * sweep_cost(fine))
      break;
    if (missed > (basis_ ? least_gain * missed_ : useless_error)) continue;
    target_ = missed > goal_ / inner_error
                  ? std::max(inner_error * missed, std::min(sweep_slack * missed, useless_error))
                  : goal_;
    TileTrial trial = trial_on(coarse);
    missed_ = missed;
    degree_ += degree_step(fine);
    return trial;
  }
  at_top_ = true;
  return trial_on(fine);
}

bool CoarseLadder::wants_sweep(const SweepHistory& history) {
  const SweepRecord& last = history.back();
  if (history.size() > 1)
    fall_ = std::clamp(last.update / history[history.size() - 2].update, fastest_fall, 1.0);
  remaining_ = last.absolute < rounding_update ? 0 : last.update * fall_;
  const bool positive = last.step == 1;
  if (positive && remaining_ > target_ && history.size() < most_coarse_sweeps) return true;
  const bool has_fallen = last.update < std::max(least_gain * history.front().update, small_update);
  if (!positive || !(remaining_ <= target_ || has_fallen)) {
    basis_.reset();
    at_top_ = true;
  }
  return false;
}

std::tuple<LadderTop, Fields, Fields, Fields> climb_ladder(
    const std::pair<TileTrial, double>& given, const Edge& left, const Edge& bottom) {
  CoarseLadder ladder(given.first, left, bottom, given.second);
  TrialState<Fields> state;
  int sweeps = 0;
  TileTrial trial = ladder.climb();
  for (; !ladder.is_at_top(); trial = ladder.climb()) {
    state = start_trial(trial, left, bottom, state);
    const PreparedGrid grid(trial.local());
    SweepHistory history;
    do {
      const Fields last = state.iterate;
      state.iterate = corrected_sweep(grid, state.left, state.bottom, last);
      history.push_back(measure_sweep(grid.sphere(), grid.tile().grid(), 1, last, state.iterate));
      ++sweeps;
    } while (ladder.wants_sweep(history));
    ladder.learn_from(state.grid, state.iterate);
  }
  return {
      {state.grid, trial.seed, trial.seed_error, sweeps}, state.left, state.bottom, state.iterate};
}

}  // namespace

bool ladder_may_pay(const StepGrid& fine) {
  return fine.angular.basis.lmax > 0 && sweep_cost({}, (first_degree + 1) * (first_degree + 1)) <
                                            worthwhile_share * sweep_cost(fine);
}

std::tuple<Port<LadderTop>, Port<Fields>, Port<Fields>, Port<Fields>> add_ladder(
    const Scope& scope, const TileTrial& fine, double goal, const Port<Edge>& left,
    const Port<Edge>& bottom) {
  return scope.add(tile_node("coarse_seed"), climb_ladder, std::pair(fine, goal), left, bottom);
}

}  // namespace nullflow
