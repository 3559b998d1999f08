#pragma once

#include "nodes/solver/measure/convergence.hpp"
#include "nodes/solver/policy/refinement.hpp"
#include "nodes/solver/policy/verdict.hpp"

// When a tile is accepted, swept again, given higher degrees or cut. These read only numbers.

namespace nullflow {

/// The degrees in u and v, and the harmonics, of one trial.
struct Resolution {
  std::array<int, 2> degrees{};
  Basis basis;
};

/// An iterate's tails, and what they ask for.
struct Assessment {
  Assessment(const Refinement& refinement, const Resolution& tried, const ModeSizes& modes);

  double excess = 0;           ///< The largest tail over its tolerance.
  std::optional<Split> split;  ///< Without one, `next` may do.
  Resolution next;
  std::array<double, ModeSizes::directions> tails{};
};

enum class Convergence { under_way, reached, at_rounding, diverging };

Convergence convergence_of(const SweepHistory& history, double tolerance);

/// For a tile with these shares of the way from the corner in u and v.
double sweep_tolerance_of(const Refinement& refinement, const std::array<double, 2>& shares,
                          int lmax, double stiffness);

/// A measurement of a trial's tails.
struct Look {
  double excess = 0;
  double since = 0;  ///< The sum of the later updates.
};

/// Whether to measure them after so many sweeps, which costs a third of a sweep or more.
bool needs_look(const Refinement& refinement, std::size_t sweeps, bool converged,
                const std::optional<Look>& last);

/// Whether tails with this excess end a trial, if it was `before` a sweep earlier.
bool ends_trial(double excess, double before, bool converged, int lmax);

/// Empty unless the far corner would lie too far below the stop radius, or beyond a singularity, by
/// the mean r² at the other three.
std::optional<Split> split_for_shrinking(const Refinement& refinement, double corner,
                                         double after_u, double after_v);
/// Empty unless the sweeps would converge too slowly.
std::optional<Split> split_for_stiffness(double stiffness, const Resolution& resolution);
/// For a tile across which the geometry changes by this much along u and along v.
Split split_for_divergence(double change_in_u, double change_in_v);

}  // namespace nullflow
