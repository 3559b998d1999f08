#include "nodes/solver/charts/block.hpp"

#include <cmath>

namespace nullflow {
namespace {

/// The cones' distance from the horizon grows by e to this power across a block. They magnify any
/// distortion as they peel off, so without symmetry a block is shorter.
constexpr double spherical_folds = 4;
constexpr double distorted_folds = 2;
/// When a block is over, its inner end is this share of the way from the horizon to the centre.
constexpr double inner_depth = 1.0 / 6;
/// A new chart's incoming cone goes behind the horizon by this share of what the block will widen
/// to the chart's width, which is more than that depth needs.
constexpr double restart_depth = 0.5;
/// The next corner is at most at this many radii of the horizon. A cone from there escapes all but
/// a large pulse, and its tiles are not yet thin.
constexpr double corner_radii = 1.5;
/// An end moves by up to this share of its distance to a round number, which does not depend on the
/// tiles, so that all solutions of a case have the same charts. The inner end bounds no chart. It
/// moves by up to the second share to the end of a piece, so as to leave no sliver.
constexpr double snap_share = 0.2;
constexpr double inner_snap_share = 0.3;
/// Where a singularity ends the first block, it is halved this often in search of a horizon.
constexpr int most_shortenings = 5;
/// A chart narrower than this share of u would place its horizon to fewer than nine digits.
constexpr double least_chart_width = 1e-7;
/// A later chart resolves the harmonics this far below what its restart will drop as noise.
constexpr double noise_margin = 3;
/// The harmonics that a chart drops from the lapse make the later sections stray in proportion to
/// the time. That changes no spacetime, and L would climb for ever to resolve it. So after this
/// many charts the angular tolerance grows with their number.
constexpr double young_charts = 4;

/// The nearest to x of the multiples, from `origin`, of the greatest power of two that is sure to
/// be within `slack` of it.
double rounded(double x, double origin, double slack) {
  if (!(slack > 0)) return x;
  const double step = std::ldexp(1.0, std::ilogb(2 * slack));
  return origin + step * std::round((x - origin) / step);
}

}  // namespace

double Block::folds() const { return lmax == 0 ? spherical_folds : distorted_folds; }

void Block::end_behind(const Edge& incoming, double marginal) {
  const double deep = radius_on(incoming, marginal) * (1 - inner_depth * std::exp(-folds()));
  if (const auto place =
          first_place(incoming, marginal, [&](double u) { return radius_on(incoming, u) <= deep; }))
    end.u = snapped(incoming, *place, inner_snap_share * (*place - marginal));
}

std::function<double(double)> Block::plan_width(const Edge& incoming) {
  end.u = incoming.upper();
  const double corner_radius = radius_on(incoming, start.u);
  const double length = std::ldexp(1.0, -shortenings);
  const std::optional<double> trapped = first_trapped(incoming, start.u);
  if (const std::optional<double> degenerate = degenerate_horizon(incoming, start.u))
    end_behind(incoming, *degenerate);
  if (!trapped || *trapped == start.u)
    return [=](double radius) { return (radius / corner_radius - 1) / length; };

  const double inner = radius_on(incoming, *trapped);
  end_behind(incoming, *trapped);
  // The distance from the horizon grows as exp(Δr*/r), with the tortoise radius r* of the first
  // cone.
  return [=, whole = folds() * length](double radius) {
    return ((radius - corner_radius) / inner +
            std::log((radius - inner) / (corner_radius - inner))) /
           whole;
  };
}

void Block::plan_height(const Edge& outgoing, const std::function<double(double)>& progress,
                        double until) {
  const double v = first_place(outgoing, start.v, [&](double at) {
                     return progress(radius_on(outgoing, at)) >= 1;
                   }).value_or(until);
  const double slack = snap_share * (v - start.v);
  end.v = v + slack >= until ? until : std::min(rounded(v, start.v, slack), until);
  dv = outgoing.piece_at(std::min(end.v, outgoing.upper())).element.width();
}

bool Block::shorten() { return width == 0 && ++shortenings <= most_shortenings; }

void Block::place_next_corner(const Edge& top, std::optional<double> trapped) {
  next_u = end.u;
  if (!trapped) return;
  horizon = *trapped;
  const double inner = radius_on(top, horizon);
  const double radius = std::min(corner_radii * inner, (inner + radius_on(top, start.u)) / 2);
  const double place = first_place(top, start.u, [&](double u) {
                         return radius_on(top, u) <= radius;
                       }).value_or(horizon);
  next_u = rounded(place, start.u, snap_share * std::min(horizon - place, place - start.u));
}

bool Block::rounding_hides_horizon() const {
  return horizon - next_u < least_chart_width * std::abs(horizon);
}

RestartRequest Block::restart_request(const Refinement& refinement) const {
  return {.refinement = aged(refinement),
          .u = next_u,
          .horizon = horizon,
          .width = width > 0 ? width : std::exp2(std::round(std::log2(horizon - start.u))),
          .depth = restart_depth * std::exp(-folds()),
          .dv = dv};
}

Refinement Block::for_tiles(const Refinement& refinement) const {
  return aged(refinement).allowing(width > 0 ? restart_noise / noise_margin : 1);
}

Refinement Block::aged(const Refinement& refinement) const {
  return refinement.allowing(std::max(1.0, restarts / young_charts));
}

}  // namespace nullflow
