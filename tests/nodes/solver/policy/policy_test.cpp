#include <cmath>
#include <set>

#include "nodes/solver/policy/assessment.hpp"
#include "nodes/solver/policy/resolution_policy.hpp"
#include "tests/support/scratch.hpp"

// The policy reads only numbers, so nothing here solves a tile.

namespace nullflow::testing {
namespace {

AxisSpan span_of(double lower, double upper, double share = 1) {
  return {{{{}, lower, upper}}, share};
}

/// Those made by cutting until every part is narrower than `width`.
void collect_cuts(const AxisSpan& span, double width, double unit, std::set<double>& cuts) {
  if (span.elements[0].width() < width) return;
  cuts.insert(span.cut(unit).rounded);
  for (const AxisSpan& part : span.parts(unit)) collect_cuts(part, width, unit, cuts);
}

std::set<double> cuts_of(const AxisSpan& span, double width, double unit = 1) {
  std::set<double> cuts;
  collect_cuts(span, width, unit, cuts);
  return cuts;
}

std::vector<double> falling(double ratio, int last) {
  std::vector<double> sizes;
  for (int n = 0; n <= last; ++n) sizes.push_back(std::pow(ratio, n));
  return sizes;
}

/// Of a strong geometry, whose modes fall by these ratios in u, in v and in l.
ModeSizes modes_falling(const Resolution& tried, double in_u, double in_v, double in_angle = 0) {
  ModeSizes modes;
  modes.sizes.own[0].fill(1);
  modes.sizes.background[0] = 1;
  modes.series[ModeSizes::u][0][whole_field] = falling(in_u, tried.degrees[0]);
  modes.series[ModeSizes::v][0][whole_field] = falling(in_v, tried.degrees[1]);
  modes.series[ModeSizes::degree][0][aspherical] = falling(in_angle, tried.basis.lmax);
  modes.pad(tried.basis);
  return modes;
}

SweepHistory updates_of(const std::vector<double>& updates) {
  SweepHistory history;
  for (const double update : updates)
    history.push_back({.update = update, .absolute = update, .across = update});
  return history;
}

BOOST_AUTO_TEST_SUITE(resolution_policy)

const ResolutionPolicy usual{Refinement::to(1e-8)};

BOOST_AUTO_TEST_CASE(a_longer_range_has_the_cuts_of_a_shorter_one) {
  Random random;
  for (int trial = 0; trial < 200; ++trial) {
    const double start = std::round(random.between(-8, 8));
    const double length = random.between(1, 20);
    const double width = 0.1;
    const std::set<double> longer =
        cuts_of(span_of(start, start + length * random.between(1, 3)), width);
    const std::set<double> shorter = cuts_of(span_of(start, start + length), width);
    BOOST_TEST(std::includes(longer.begin(), longer.end(), shorter.begin(),
                             shorter.lower_bound(start + length - 2 * width)));
  }
}

BOOST_AUTO_TEST_CASE(no_part_is_a_sliver_and_the_shares_add_up) {
  Random random;
  for (int trial = 0; trial < 200; ++trial) {
    const auto [first, second] =
        span_of(0.1, 0.1 + std::exp(random.between(-20, 20)), 0.5).parts(1);
    BOOST_TEST(std::min(first.share, second.share) > 0.1);
    BOOST_TEST(std::abs(first.share + second.share - 0.5) < 1e-15);
    BOOST_TEST((first.end() == second.start()));
  }
}

BOOST_AUTO_TEST_CASE(another_unit_shares_no_cut) {
  const std::set<double> own = cuts_of(span_of(0, 4), 0.01);
  for (const double cut : cuts_of(span_of(0, 4), 0.01, std::sqrt(2)))
    BOOST_TEST(!own.contains(cut));
}

BOOST_AUTO_TEST_CASE(cuts_go_on_between_neighbouring_doubles_only_by_offsets) {
  AxisSpan span = span_of(1, 2);
  for (int cut = 0; cut < 80; ++cut) span = span.parts(1).at(cut % 2);
  BOOST_TEST(span.elements[0].width() == 0x1p-80);
  BOOST_TEST(span.can_be_cut(true));
  BOOST_TEST(!span.can_be_cut(false));
}

BOOST_AUTO_TEST_CASE(a_cell_is_cut_ahead_where_its_first_piece_is_short_or_full) {
  const Cell cell{span_of(0, 1), span_of(0, 1)};
  const auto piece = [](double upper, int degree) { return Element{{}, 0, upper, degree}; };
  BOOST_TEST(!usual.split_ahead(cell, piece(2, 11), piece(1, 11)));
  BOOST_TEST(!usual.split_ahead(cell, piece(0.5, 6), piece(0.5, 6)));
  const auto only = [&](bool in_u, const Element& bottom, const Element& left) {
    const std::optional<Split> split = usual.split_ahead(cell, bottom, left);
    return split && split->in_u == in_u && split->in_v != in_u;
  };
  BOOST_TEST(only(true, piece(0.25, 6), piece(1, 6)));
  BOOST_TEST(only(false, piece(1, 6), piece(0.5, 11)));
  BOOST_TEST(only(false, piece(0.25, 6), piece(0.125, 6)));
}

BOOST_AUTO_TEST_CASE(small_tails_are_accepted_and_larger_ones_raise_a_degree_or_cut) {
  const Resolution tried{{8, 8}, {}};
  const auto assess = [&](double in_u, double in_v) {
    return Assessment(usual.refinement, tried, modes_falling(tried, in_u, in_v));
  };
  BOOST_TEST(assess(0.05, 0.05).excess < 1);
  const Assessment raised = assess(0.05, 0.12);
  BOOST_TEST((raised.excess > 1 && !raised.split));
  BOOST_TEST((raised.next.degrees == std::array{8, 11}));
  const Assessment cut = assess(0.4, 0.05);
  BOOST_TEST((cut.split && cut.split->in_u && !cut.split->in_v));
}

BOOST_AUTO_TEST_CASE(too_few_harmonics_raise_the_basis_up_to_the_ceiling) {
  const Resolution tried{{8, 8}, {8, 0}};
  const ModeSizes modes = modes_falling(tried, 0.05, 0.05, 0.2);
  const Assessment raised(usual.refinement, tried, modes);
  BOOST_TEST((!raised.split && raised.next.basis.lmax >= 14 && raised.next.basis.mmax == 0));
  Refinement low = usual.refinement;
  low.ceiling = tried.basis;
  const Assessment stuck(low, tried, modes);
  BOOST_TEST((stuck.split && stuck.split->cause == Split::Cause::ceiling));
}

BOOST_AUTO_TEST_CASE(sweeps_end_at_the_tolerance_at_rounding_or_when_they_fall_slowly) {
  const auto after = [](const std::vector<double>& updates, double tolerance) {
    return convergence_of(updates_of(updates), tolerance);
  };
  BOOST_TEST((after({1e-2, 1e-4, 1e-6}, 1e-10) == Convergence::under_way));
  BOOST_TEST((after({1e-2, 1e-4, 1e-6}, 1e-7) == Convergence::reached));
  BOOST_TEST((after({1e-9, 2e-14, 3e-14, 2e-14}, 1e-16) == Convergence::at_rounding));
  BOOST_TEST((after({1e-2, 9e-3, 8e-3, 7e-3}, 1e-10) == Convergence::diverging));
}

BOOST_AUTO_TEST_CASE(a_stiff_or_diverging_cell_is_cut_where_that_helps) {
  const Resolution tried{{11, 6}, {20, 20}};
  const auto split_at = [&](double limits) {
    return split_for_stiffness(limits * policy::most_stiffness, tried);
  };
  BOOST_TEST(!split_at(0.8));
  BOOST_TEST((split_at(1.7).value().in_u && !split_at(1.7).value().in_v));
  BOOST_TEST(split_at(4).value().in_v);
  BOOST_TEST(!split_for_divergence(0.1, 3).in_u);
  BOOST_TEST(split_for_divergence(0.01, 0.3).in_u);
}

BOOST_AUTO_TEST_CASE(refinement_stops_only_at_a_small_cell_that_changes_both_ways) {
  const Split both{.in_u = true, .in_v = true};
  const auto cell_of = [](double du, double dv) {
    return Cell{span_of(0, du, du), span_of(0, dv, dv)};
  };
  BOOST_TEST(!usual.is_near_limit(cell_of(0.01, 0.01), both, {}));
  BOOST_TEST(usual.ends_at(cell_of(1e-3, 1e-3), both, {}, {true, true}, true));
  BOOST_TEST(!usual.ends_at(cell_of(1e-3, 1e-3), both, {}, {true, false}, true));
  BOOST_TEST(!usual.ends_at(cell_of(0.1, 1e-9), both, {}, {true, true}, true));
  // With a weak curvature it goes on far longer.
  BOOST_TEST(!usual.ends_at(cell_of(1e-3, 1e-3), both, {}, {true, true}, false));
  BOOST_TEST(usual.ends_at(cell_of(1e-6, 1e-6), both, {}, {true, true}, false));
}

BOOST_AUTO_TEST_CASE(the_degree_for_the_lapse_follows_its_square_to_the_tolerance) {
  const auto error_at = [](int degree) {
    const Element element{{}, -1, 1, degree};
    const double x = -0.97;
    const Matrix weights = element.interpolation({&x, 1});
    double sum = 0;
    for (int k = 0; k <= degree; ++k) sum += weights(0, k) * std::exp(2 * element.nodes()[k]);
    return std::abs(sum / std::exp(2 * x) - 1);
  };
  ScalarField log_lapse(zero_field({}, 0, 2));
  log_lapse.mutable_row(1)[0] = 2 * unit_coefficient;
  const int degree = degree_for_lapse(log_lapse, 1e-8);
  BOOST_TEST(error_at(degree) < 1e-8);
  BOOST_TEST(error_at(degree - 3) > 1e-8);
}

BOOST_AUTO_TEST_CASE(a_cell_that_would_pass_the_stop_radius_is_cut_where_it_shrinks_more) {
  Refinement refinement = usual.refinement;
  BOOST_TEST(!split_for_shrinking(refinement, 1, 0.7, 0.5));
  BOOST_TEST(split_for_shrinking(refinement, 1, 0.4, 0.5).value().in_u);
  refinement.stop_radius = 0.8;
  const Split split = split_for_shrinking(refinement, 1, 0.7, 0.5).value();
  BOOST_TEST((split.in_v && !split.in_u));
  BOOST_TEST(!split_for_shrinking(refinement, 1, 0.7, 0.7));
}

BOOST_AUTO_TEST_CASE(the_noise_of_a_long_run_drops_high_harmonics_but_not_a_faint_tail) {
  const auto lmax_for = [](int degree, double noise) {
    ModeSizes modes = modes_falling({{4, 4}, {24, 0}}, 0, 0);
    modes.series[ModeSizes::degree][0][aspherical][degree] = 1e-7;
    const Refinement refinement = usual.refinement.allowing(noise);
    return refinement.basis_for(modes, refinement.angular_tolerance).lmax;
  };
  BOOST_TEST(lmax_for(16, 1) >= 16);
  BOOST_TEST(lmax_for(16, 1000) <= policy::kept_degrees);
  BOOST_TEST(lmax_for(2, 1000) >= 2);
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace
}  // namespace nullflow::testing
