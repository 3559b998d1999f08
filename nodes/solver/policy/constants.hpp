#pragma once

#include <cstddef>

// Every number by which refinement chooses tiles, degrees, harmonics and sweeps. Errors are in the
// measure of nodes/solver/measure/error_measure.hpp, so none of these has units.

namespace nullflow::policy {

// Tolerances, as multiples of the accuracy.

/// For the tails in u and v. A tail is the last mode kept, and so overstates what is dropped.
constexpr double null_share = 0.7;
/// For what lies above a basis. Unlike the tails in u and v, it does not add up along a ray.
constexpr double angular_share = 1.5;
/// For what further sweeps would change. A sweep gains a digit or more, so a margin is cheap.
constexpr double sweep_share = 0.05;
/// One sweep may gain more than a finer solution asks for, and both would then stop at the same
/// sweep, with the same error. So the finer one takes this share of its sweep tolerance.
constexpr double finer_sweep_share = 0.03;
/// The initial cones are cheap, and every tile inherits their error.
constexpr double cone_margin = 0.2;

// Rounding.

/// Rounding forbids a better accuracy. It is also the noise that a weak field is allowed.
constexpr double best_accuracy = 1e-13;
/// A spectrum that levels out below this has reached its rounding.
constexpr double spectrum_floor = 1e-12;
/// Updates below this may be rounding, and are no sign of divergence.
constexpr double update_floor = 1e-11;

// Degrees in u and v.

/// The highest degree is the number of digits asked for plus this. Smooth data gain about a digit
/// a degree, and a higher degree would cost more than smaller tiles.
constexpr int degrees_beyond_digits = 4;
/// The limits of that: lower degrees need too many tiles, and higher ones magnify rounding.
constexpr int least_highest_degree = 6;
constexpr int greatest_highest_degree = 15;
/// A spherical tile costs little more than its bookkeeping, so higher degrees pay: it has this many
/// more, and with a centre even above that limit.
constexpr int spherical_extra_degrees = 2;
/// A lower degree has too few modes to show how its spectrum falls.
constexpr int least_degree = 4;
/// The cones have this many degrees more than the tiles, so that they seldom force a cut.
constexpr int cone_extra_degrees = 2;
/// At the origin of a power map, derivatives magnify any error without bound. A tile there takes
/// this many degrees above the highest, and this share of the sweep tolerance.
constexpr int singular_map_degrees = 2;
constexpr double singular_map_share = 0.01;
/// A polynomial over twice the width has about a third more degrees. So two pieces of an edge are
/// tried as one only if the first has this many to spare.
constexpr int degrees_to_merge = 2;
/// The inside of a tile is rougher than its edges, so they are fitted this much more tightly.
constexpr double edge_margin = 60;
/// A degree that is raised aims this far below the tolerance, so that it is raised only once.
constexpr double degree_margin = 3;
/// A spectrum is extrapolated from its last modes, as many as this, since its fall may steepen.
constexpr int fitted_modes = 4;
/// A polynomial may miss a piece of an edge by this many tolerances: both have their own error.
constexpr double piece_misfit = 3;
/// It may miss the data by this many at the points where they stray most, which no tail overstates.
constexpr double data_misfit = 10;
/// Tiles of different widths must agree on the boundary's polynomial. So its modes are kept down to
/// this share of the tolerance, and two degrees beyond.
constexpr double boundary_share = 0.1;
constexpr int boundary_extra_degrees = 2;

// Harmonics.

/// A basis is chosen this far below the tolerance, since distortion grows across a tile.
constexpr double basis_margin = 2;
/// Even degrees L are used in steps of at most 1/this of L, as each needs tables of its own.
constexpr int rungs_per_octave = 4;
/// The grid of a tile has this many degrees more than its basis. What then aliases is about a tenth
/// of the top harmonics, which the tolerance bounds.
constexpr int grid_padding = 1;
/// Degrees and orders up to this cost little, and may hold a tail. So they are not dropped as the
/// noise of a long run.
constexpr int kept_degrees = 8;
/// Dropping orders saves nothing once more than this share of them is needed.
constexpr double most_orders = 0.7;
/// An error at a low L reaches the integrals once later sections are distorted, and is cheap to
/// avoid. So it counts (costly_lmax/L)³ times, as the cost of a transform goes, up to a limit.
constexpr double costly_lmax = 56;
constexpr double most_angular_weight = 10;
/// Without a ceiling from the user, one tile stays within a few gigabytes.
constexpr int default_ceiling = 128;
constexpr int default_most_modes = 81 * 81;
/// Data are first sampled to this L, which holds most formulas, and then to half as much again.
constexpr int first_sampling = 16;
/// Sampled degrees that must be left over, to show that no more are needed.
constexpr int sampling_margin = 4;

// Sweeps.

/// The sweeps converge more slowly as the stiffness grows. Larger tiles than this would save a
/// little more time, but have several times the error.
constexpr double most_stiffness = 24;
/// The sweep tolerance is a tile's share of the way from the corner, as errors add up along a ray.
/// But most tiles end far below theirs, so it is at least this.
constexpr double least_sweep_weight = 0.03;
/// Corrected sweeps end nearer to their tolerance, and what they leave adds up over a whole past.
/// So a tile with harmonics has its share of the area, and at least this.
constexpr double least_corrected_weight = 0.01;
/// From this L on, what a stiff tile leaves is in harmonics that weigh little, and gets the whole
/// sweep tolerance.
constexpr double stiff_lmax = 48;
/// A tile is cut if its update has not fallen by this factor in two sweeps, from the fourth on, or
/// after the most sweeps: smaller tiles would by then be cheaper. Few trials fail, so
/// their tails are not measured before the fourth either.
constexpr double slow_fall = 0.5;
constexpr std::size_t patient_sweeps = 4;
constexpr std::size_t most_sweeps = 30;
/// A tile that diverges is cut one way only if its geometry changes by more than the first of these
/// across it, and by the second times more that way than the other.
constexpr double steep_change = 0.5;
constexpr double lopsided_ratio = 4;
/// Starting over would cost more than it gains for tails within these multiples of their tolerance,
/// before and after the sweeps have converged.
constexpr double early_slack = 1.4;
constexpr double late_slack = 2;
/// Tails are not measured again after updates that sum to this share of their tolerance.
constexpr double unseen_share = 0.1;
/// The highest harmonics converge last. Their excess is believed once it falls by less than this in
/// a sweep, or when it is too large for more sweeps to remove.
constexpr double settled_fall = 0.6;
constexpr double hopeless_excess = 1e3;
/// A coarse seed is solved to this power of the sweep tolerance only: the trial may yet be
/// rejected, and its own sweeps must show how fast they converge.
constexpr double seed_exponent = 0.7;

// A centre.

/// What its sweeps leave has one sign, and so moves a threshold far more than the tails do. They
/// gain digits ever faster, so they go on to this share of the usual tolerance.
constexpr double centre_sweep_share = 1e-4;
/// An iterate that changes by more than this is no approximation.
constexpr double hopeless_update = 1e3;
/// Rounding leaves about this in the tail of the first cone.
constexpr double best_cone_tail = 2e-14;
/// A trapped first cone is followed until its radius is this share of its greatest.
constexpr double cone_focus = 0.05;

// Cuts.

/// A cell is cut at the greatest power of two below 1/this of its width. So no part is a sliver,
/// and a range that is a power of two, or near one, is cut in halves.
constexpr double cut_slack = 1.3;
/// A cut is rounded to a double if that moves it by less than this share of the first part.
constexpr double cut_rounding = 1e-3;
/// Where nodes are doubles, a cell is not cut below this share of its coordinate, which leaves them
/// some hundreds of doubles apart; nor, near 0, below the second share of the range.
constexpr double thinnest_in_doubles = 1e-13;
constexpr double least_share_in_doubles = 0x1p-50;
/// The same for both where nodes are offsets, and the cell's ends are sums of three doubles.
constexpr double thinnest_in_offsets = 0x1p-150;

// Where refinement stops.

/// The side of the least spherical tile at a singularity, over the range. Tiles along it double
/// with each halving. A stop radius ends the refinement itself, and so allows the second.
constexpr double default_least_side = 1.0 / 512;
constexpr double least_side_with_stop = 0x1p-16;
/// A field that changes by more than this across a cell, however small, marks a singularity.
constexpr double fast_change = 0.1;
/// Outside a black hole the curvature times r² stays below this. Where it does, a fast change is
/// more likely the coordinates' doing, and is followed to the square of the least side.
constexpr double strong_curvature = 4;
/// The sections focus if their radius falls by this share along an edge of the least cell, or to
/// the second share of the corner's along a cone.
constexpr double focusing_fall = 0.01;
constexpr double focused_radius = 0.25;
/// A cone is cheap, so it is followed this many times closer than a tile to a ceiling on L.
constexpr double cone_closer = 4;
/// A tile may reach down to this share of the stop radius, unless its side is above the second
/// share of the range, which would make the edge of the domain coarse.
constexpr double stop_overshoot = 0.7;
constexpr double coarsest_stop_side = 1.0 / 128;
/// More elements than this on a cone would make an unaffordable number of tiles.
constexpr int most_cone_elements = 20'000;

}  // namespace nullflow::policy
