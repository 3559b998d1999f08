#include "nodes/solver/measure/convergence.hpp"

#include <fmt/format.h>

#include <cmath>
#include <limits>

#include "engine/support/errors.hpp"
#include "nodes/math/geometry/calculus.hpp"

namespace nullflow {
namespace {

/// A part that is at least this share of the whole converges with the whole.
constexpr double weak_part = 0.1;
/// An update below this is the rounding of one operation, and a weak part is allowed as much.
constexpr double rounding_update = 1e-15;
/// Rounding usually holds an update up at the first of these, and in a stiff tile at the second.
/// The higher a floor, the more sweeps without progress must show it.
constexpr double usual_floor = 1e-13;
constexpr int usual_floor_sweeps = 2;
constexpr double stiff_floor = 1e-11;
constexpr int stiff_floor_sweeps = 5;
/// An update that has grown by this over its least is no floor, but an instability.
constexpr double most_regrowth = 10;
/// A sweep makes progress if the update falls by this share of the step that was taken.
constexpr double least_progress = 0.2;
/// The ratio of successive updates is believed between these: a lower one may be chance, and a
/// higher one would make the remaining error unbounded.
constexpr double fastest_ratio = 0.03;
constexpr double slowest_ratio = 0.95;
/// On a fixed grid, a tile may stall at this many tolerances, but not above the second number.
constexpr double stall_allowance = 100;
constexpr double highest_stall = 1e-8;
/// Sweeps without progress that show a stall, a weak part's stall, and a stall too high to accept.
constexpr int stall_sweeps = 3;
constexpr int weak_stall_sweeps = 8;
constexpr int failed_stall_sweeps = 15;
/// An iteration that does not fall below this update has diverged, and not stalled. One below the
/// second has converged, even if its last update was no smaller than the one before.
constexpr double diverged_update = 1e-6;
constexpr double certain_update = 1e-10;

/// Ωχ̲, Ωω̲ and Ωe₃φ hold a u derivative, whose rounding grows without bound where a power map's
/// Jacobian vanishes. They are fed back only times that Jacobian, and are weighed by it here too.
Fields as_fed_back(Fields fields, const TileGrid& grid) {
  if (grid.u[0].map.kind != CoordinateMap::Kind::power) return fields;
  std::vector<double> weights;
  for (const Element& element : grid.u) {
    const std::vector<double> jacobians = element.jacobians();
    for (const double jacobian : jacobians)
      weights.insert(weights.end(), node_count(grid.v), jacobian / jacobians.back());
  }
  for (int k = 0; k < Fields::count; ++k) {
    const Fields::Weight& weight = Fields::info.at(k).weight;
    if (weight.du > 0 && weight.dv == 0) fields[k] = scaled_rows(fields[k], weights);
  }
  return fields;
}

/// By a bound that needs no transform: a sum of harmonics up to L is nowhere above L + 1 times its
/// root mean square, which for the modes l > 0 of this metric is `distortion`.
bool is_surely_positive(const TensorField& metric, double distortion) {
  const double bound = (metric.basis().lmax + 1) * distortion * unit_coefficient;
  for (int s = 0; s < metric.sections(); ++s) {
    if (!(metric.row(s)[0] > bound)) return false;
  }
  return true;
}

/// The last update over the least so far.
double regrowth(const SweepHistory& history) {
  const double least = std::ranges::min(history, {}, &SweepRecord::absolute).absolute;
  return history.back().absolute / std::max(least, std::numeric_limits<double>::epsilon() / 2);
}

/// The sweeps since the update last made a real advance.
int sweeps_without_progress(const SweepHistory& history) {
  double best = HUGE_VAL;
  int idle = 0;
  for (const SweepRecord& sweep : history) {
    idle = sweep.update < (1 - least_progress * sweep.step) * best ? 0 : idle + 1;
    if (idle == 0) best = sweep.update;
  }
  return idle;
}

[[noreturn]] void fail_tile(const SweepHistory& history, const TileGrid& grid, std::string what,
                            std::string remedy) {
  // Once values overflow they say nothing of where the trouble began.
  const auto finite = std::find_if(history.rbegin(), history.rend(), [](const SweepRecord& sweep) {
    return std::isfinite(sweep.update);
  });
  const auto pinched = std::find_if(history.rbegin(), history.rend(), [](const SweepRecord& sweep) {
    return sweep.pinched_section >= 0;
  });
  const SweepRecord& telling = finite != history.rend() ? *finite : history.back();
  std::string_view field = Fields::info.at(telling.field).name;
  Event at = grid.event(telling.section);
  if (pinched != history.rend() && telling.update > diverged_update) {
    std::tie(field, at, what) = std::tuple("metric", grid.event(pinched->pinched_section),
                                           "diverged and stopped being positive");
    remedy =
        "That is a caustic or a singularity, unless the tile is too large. Try ending the domain "
        "before it (a shorter range, or a boundary), or";
  }
  const bool single = grid.u.size() * grid.v.size() == 1;
  throw ComputeError(
      fmt::format("sweep {}: the field {} {} at (u, v) = ({:.6g}, {:.6g}). {} {} ({})",
                  history.size(), field, what, at.u, at.v, remedy,
                  single ? "halve this tile's elements" : "use smaller tiles than this one",
                  grid.description()));
}

}  // namespace

SweepRecord measure_sweep(const Sphere& sphere, const TileGrid& grid, double relaxation,
                          const Fields& old, const Fields& fresh, const Sizes& past) {
  constexpr int most_halvings = 10;
  const Fields now = as_fed_back(fresh, grid);
  const Weighing weighing(now, extent_of(grid, old));
  Sizes sizes = weighing.sizes;
  sizes.merge(past);
  const Yardstick yardstick(sizes);
  const Gap gap = gap_between(now, as_fed_back(old, grid),
                              weighing.stretched(weighing.natural_stretching(), yardstick),
                              yardstick, rounding_update);
  if (!std::isfinite(gap.absolute))
    return {HUGE_VAL, gap.field, gap.section, 0, -1, HUGE_VAL, HUGE_VAL};
  SweepRecord record{std::max(gap.absolute, weak_part * gap.relative),
                     gap.field,
                     gap.section,
                     relaxation,
                     -1,
                     gap.absolute};
  for (int k = 0; k < Fields::count; ++k)
    record.across = std::max(record.across, weighing.weights.at(k) * gap.norms.at(k) /
                                                yardstick.background(Fields::info.at(k).family));
  if (record.step == 1 && is_surely_positive(fresh.metric, weighing.norms[0][aspherical]))
    return record;
  for (int halvings = 0; halvings <= most_halvings; ++halvings, record.step /= 2) {
    const TensorField metric =
        record.step == 1
            ? fresh.metric
            : TensorField(combination(1 - record.step, old.metric, record.step, fresh.metric));
    const std::vector<double> least = least_eigenvalues(sphere, metric);
    const int worst = worst_section(least);
    if (least[worst] > 0) return record;
    record.pinched_section = worst;
  }
  record.step = 0;
  return record;
}

bool has_levelled_out(const SweepHistory& history, int idle_sweeps, double floor) {
  return history.back().across <= floor && sweeps_without_progress(history) >= idle_sweeps &&
         regrowth(history) < most_regrowth;
}

bool has_reached_rounding(const SweepHistory& history) {
  return history.back().absolute <= rounding_update ||
         has_levelled_out(history, usual_floor_sweeps, usual_floor) ||
         has_levelled_out(history, stiff_floor_sweeps, stiff_floor);
}

double remaining_error(const SweepHistory& history) {
  const std::size_t n = history.size() - 1;
  const double last = history[n].update;
  if (n == 0 || last == 0) return last;
  double ratio = last / history[n - 1].update;
  if (n > 1) ratio = std::max(ratio, std::sqrt(last / history[n - 2].update));
  ratio = std::clamp(ratio, fastest_ratio, slowest_ratio);
  return last * ratio / (1 - ratio);
}

Fields relaxed(const Fields& old, const Fields& fresh, double step) {
  Fields mixed;
  for (int k = 0; k < Fields::count; ++k)
    mixed[k] = combination(1, old[k], step, fresh[k] - old[k]);
  return mixed;
}

StoppingRule::Verdict StoppingRule::judge(const SweepHistory& history, const TileGrid& grid) const {
  const SweepRecord& last = history.back();
  const int sweeps = static_cast<int>(history.size());
  if (last.step == 0)
    fail_tile(history, grid, "diverged",
              "If a singularity is near, end the domain before it. Otherwise try a relaxation "
              "below 1, or");
  if (exact_sweeps > 0) return sweeps >= exact_sweeps ? Verdict::converged : Verdict::go_on;
  // A loose tolerance can be met by chance, by an iteration that is not contracting.
  const bool falling = sweeps > 1 && last.update < history[sweeps - 2].update;
  if (last.update < tolerance && (falling || last.update < certain_update))
    return Verdict::converged;
  if (last.across < tolerance && has_reached_rounding(history))
    return Verdict::converged_to_rounding;
  const double floor = std::min(stall_allowance * tolerance, highest_stall);
  const int idle = sweeps_without_progress(history);
  // A weak part's own update stays above the floor, by as much as that part is weak.
  if (has_levelled_out(history, stall_sweeps, floor) &&
      (last.update <= floor || has_reached_rounding(history) || idle >= weak_stall_sweeps))
    return Verdict::stalled;
  if (sweeps >= max_sweeps && idle >= stall_sweeps && last.update >= diverged_update) {
    fail_tile(history, grid, fmt::format("diverged, with an update of {:.1e},", last.update),
              "Try a relaxation below 1, or");
  }
  if (idle >= failed_stall_sweeps && last.update < diverged_update) {
    fail_tile(history, grid,
              fmt::format("stalled at an update of {:.1e}, above the tolerance {:g},", last.update,
                          tolerance),
              "Try a larger tolerance, or");
  }
  if (sweeps >= max_sweeps) {
    fail_tile(history, grid,
              fmt::format("did not converge: its update is {:.1e}, above the tolerance {:g},",
                          last.update, tolerance),
              "Try a larger max_sweeps, a relaxation below 1 if the update does not fall, or");
  }
  return Verdict::go_on;
}

}  // namespace nullflow
