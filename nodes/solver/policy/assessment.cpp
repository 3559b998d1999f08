#include "nodes/solver/policy/assessment.hpp"

namespace nullflow {

Assessment::Assessment(const Refinement& refinement, const Resolution& tried,
                       const ModeSizes& modes)
    : next(tried) {
  std::array<bool, 2> cut{};
  for (const int axis : {0, 1}) {
    const std::vector<double> errors = null_errors(modes, axis);
    tails.at(axis == 0 ? ModeSizes::u : ModeSizes::v) = errors.back();
    excess = std::max(excess, errors.back() / refinement.null_tolerance);
    if (errors.back() <= refinement.null_tolerance) continue;
    const int highest = refinement.highest_degrees.at(axis);
    const int needed = degree_for(errors, refinement.null_tolerance / policy::degree_margin);
    // One degree too few is within that margin.
    cut.at(axis) = needed > highest + 1 || tried.degrees.at(axis) >= highest;
    next.degrees.at(axis) = std::min(highest, needed + refinement.spare_degrees);
  }
  if (cut[0] || cut[1]) split = {.in_u = cut[0], .in_v = cut[1]};

  tails[ModeSizes::degree] = angular_errors(modes, ModeSizes::degree).back();
  if (tried.basis.mmax < tried.basis.lmax)
    tails[ModeSizes::order] = angular_errors(modes, ModeSizes::order).back();
  const double in_angle =
      std::max(tails[ModeSizes::degree], tails[ModeSizes::order]) / refinement.angular_tolerance;
  if (in_angle <= 1) return;
  next.basis = refinement.basis_after(tried.basis, modes, refinement.angular_tolerance);
  if (next.basis == tried.basis && in_angle > excess)
    split = {.in_u = true, .in_v = true, .cause = Split::Cause::ceiling, .basis = tried.basis};
  excess = std::max(excess, in_angle);
}

Convergence convergence_of(const SweepHistory& history, double tolerance) {
  // A step below 1 was needed to keep the metric positive.
  if (history.back().step != 1) return Convergence::diverging;
  if (remaining_error(history) <= tolerance) return Convergence::reached;
  if (has_reached_rounding(history)) return Convergence::at_rounding;
  const std::size_t n = history.size();
  const bool slow = n >= policy::patient_sweeps &&
                    history[n - 1].update > policy::slow_fall * history[n - 3].update &&
                    history.back().across > policy::update_floor;
  return slow || n >= policy::most_sweeps ? Convergence::diverging : Convergence::under_way;
}

double sweep_tolerance_of(const Refinement& refinement, const std::array<double, 2>& shares,
                          int lmax, double stiffness) {
  const double along_a_ray = std::max(std::min(shares[0], shares[1]), policy::least_sweep_weight);
  if (lmax == 0) return refinement.sweep_tolerance * along_a_ray;
  const double in_top_harmonics =
      std::min(1.0, lmax / policy::stiff_lmax) * stiffness / policy::most_stiffness;
  return refinement.sweep_tolerance *
         std::max({shares[0] * shares[1], policy::least_corrected_weight, in_top_harmonics});
}

bool needs_look(const Refinement& refinement, std::size_t sweeps, bool converged,
                const std::optional<Look>& last) {
  if (last && last->since <= policy::unseen_share * refinement.null_tolerance &&
      last->excess <= policy::late_slack)
    return false;
  // Once the tails are small, the next look is at the end.
  return converged || (sweeps >= policy::patient_sweeps && !(last && last->excess <= 1));
}

bool ends_trial(double excess, double before, bool converged, int lmax) {
  if (converged) return excess > policy::late_slack;
  const bool believed =
      lmax == 0 || excess > std::min(policy::settled_fall * before, policy::hopeless_excess);
  return believed && excess > policy::early_slack;
}

std::optional<Split> split_for_shrinking(const Refinement& refinement, double corner,
                                         double after_u, double after_v) {
  // Near a singularity r² is nearly linear in u and v.
  const double least = policy::stop_overshoot * refinement.stop_radius;
  if (!(after_u + after_v - corner < least * least)) return {};
  return Split{.in_u = after_u <= after_v, .in_v = after_u > after_v};
}

std::optional<Split> split_for_stiffness(double stiffness, const Resolution& resolution) {
  if (!(stiffness > policy::most_stiffness)) return {};
  // One cut halves the stiffness, and does most good where the degree is higher.
  const bool both = stiffness > 2 * policy::most_stiffness;
  const bool in_u = resolution.degrees[0] > resolution.degrees[1];
  return Split{.in_u = both || in_u, .in_v = both || !in_u, .cause = Split::Cause::diverged};
}

Split split_for_divergence(double change_in_u, double change_in_v) {
  const bool steep = std::max(change_in_u, change_in_v) > policy::steep_change;
  return {.in_u = !steep || policy::lopsided_ratio * change_in_u > change_in_v,
          .in_v = !steep || policy::lopsided_ratio * change_in_v > change_in_u,
          .cause = Split::Cause::diverged};
}

}  // namespace nullflow
