#pragma once

#include <optional>

#include "engine/formula/formula.hpp"
#include "nodes/math/geometry/matter.hpp"
#include "nodes/solver/measure/mode_sizes.hpp"
#include "nodes/solver/policy/constants.hpp"

// What an accuracy asks of one tile. docs/refinement.md has the scheme.

namespace nullflow {

/// All of the policy that a tile's key holds. Nothing here depends on the range.
struct Refinement {
  static Refinement to(double accuracy);

  double null_tolerance = 0;     ///< For the tails in u and v.
  double angular_tolerance = 0;  ///< For what lies above a tile's basis.
  double sweep_tolerance = 0;    ///< For what further sweeps would change.
  std::array<int, 2> highest_degrees{};
  std::array<int, 2> spherical_degrees{};  ///< The highest for a tile whose edges are spherical.
  int spare_degrees = 0;  ///< Added to every choice, so that a finer solution differs everywhere.
  Basis ceiling{policy::default_ceiling, policy::default_ceiling};
  int most_modes = policy::default_most_modes;
  double stop_radius = 0;
  double stop_trapping = 0;  ///< With stop.trapped, the depth of a trapped section; else 0.
  std::optional<Formula> boundary = {};
  Couplings couplings = {};
  double noise_allowance = 1;  ///< By which `angular_tolerance` has been raised; see `allowing`.
  NULLFLOW_MEMBERS(null_tolerance, angular_tolerance, sweep_tolerance, highest_degrees,
                   spherical_degrees, spare_degrees, ceiling, most_modes, stop_radius,
                   stop_trapping, boundary, couplings, noise_allowance)

  /// The tolerances where r² is this. An error in g lasts while r² shrinks, so they are tightened
  /// for the shrinking down to the stop radius.
  [[nodiscard]] Refinement at_radius(double radius_squared) const;
  /// With an angular tolerance that is this many times higher, for the noise of a long run.
  [[nodiscard]] Refinement allowing(double noise) const;
  [[nodiscard]] double height(double u) const { return boundary ? (*boundary)(u, 0) : 1; }

  /// The least basis in use whose errors are within the tolerance, by extrapolation if need be. It
  /// may be above the ceiling.
  [[nodiscard]] Basis basis_for(const ModeSizes& modes, double tolerance) const;
  /// The basis to try after one that fell short. The same again at the ceiling.
  [[nodiscard]] Basis basis_after(Basis tried, const ModeSizes& modes, double tolerance) const;
  [[nodiscard]] Basis under_ceiling(Basis basis) const;
};

/// Under a boundary, `v` describes ξ.
TileGrid grid_under(const std::optional<Formula>& boundary, const Element& u, const Element& v);

/// The least n whose error is within the tolerance. Past the last, the errors are taken to go on
/// falling as they did, for at most as long again.
int degree_for(const std::vector<double>& errors, double tolerance);

/// The least degree that follows Ω² along these sections, to the tolerance times its least value.
/// Tails are absolute, so they do not see the error of a field that falls with Ω², as Ωtrχ does
/// toward a horizon.
int degree_for_lapse(const ScalarField& log_lapse, double tolerance);

/// The error of each degree in u (axis 0) or in v (axis 1).
std::vector<double> null_errors(const ModeSizes& modes, int axis);
/// The error of each L, or of each highest order.
std::vector<double> angular_errors(const ModeSizes& modes, int direction);
/// What lies above the basis that the modes are in.
double angular_error(const ModeSizes& modes, Basis basis);

}  // namespace nullflow
