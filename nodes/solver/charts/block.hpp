#pragma once

#include "nodes/solver/charts/null_line.hpp"
#include "nodes/solver/charts/restart.hpp"

// Where a chain of charts puts its blocks and corners. docs/charts.md has the scheme.

namespace nullflow {

/// The part of a chart between two incoming cones, from its first outgoing cone to just behind the
/// horizon.
struct Block {
  Event start;
  Event end;         ///< At first, only as far as its incoming cone goes.
  double width = 0;  ///< From a later chart's corner to its horizon; 0 in the first.
  int restarts = 0;  ///< Before its chart.
  int shortenings = 0;
  // What is found out as it is solved.
  int lmax = 0;        ///< Of the cones that it starts from.
  double dv = 0;       ///< The width of the outgoing cone's piece at its end.
  double horizon = 0;  ///< Its u, at the end.
  double next_u = 0;   ///< The next chart's corner.

  /// Sets `end.u`. Gives the share of the block that lies before each radius of the outgoing cone.
  std::function<double(double)> plan_width(const Edge& incoming);
  /// Sets `end.v`, from an outgoing cone that has been read up to a progress of 1 or to `until`.
  void plan_height(const Edge& outgoing, const std::function<double(double)>& progress,
                   double until);
  /// Halves its height, unless that has been tried enough.
  bool shorten();
  /// Sets `horizon` and `next_u`, from the incoming cone at its end.
  void place_next_corner(const Edge& top, std::optional<double> trapped);
  [[nodiscard]] bool rounding_hides_horizon() const;
  [[nodiscard]] RestartRequest restart_request(const Refinement& refinement) const;
  [[nodiscard]] Refinement for_tiles(const Refinement& refinement) const;

 private:
  [[nodiscard]] double folds() const;
  [[nodiscard]] Refinement aged(const Refinement& refinement) const;
  /// Puts `end.u` a little behind that sphere, if the cone goes so far.
  void end_behind(const Edge& incoming, double marginal);
};

}  // namespace nullflow
