#include <cmath>

#include "nodes/math/geometry/calculus.hpp"
#include "nodes/math/geometry/packing.hpp"
#include "nodes/math/spectral/content.hpp"
#include "nodes/physics/solution/trapping.hpp"
#include "nodes/solver/policy/assessment.hpp"
#include "nodes/solver/policy/axis_span.hpp"
#include "nodes/solver/tile/edge_fit.hpp"
#include "nodes/solver/tile/padding.hpp"
#include "nodes/solver/tile/tile_rule.hpp"

namespace nullflow {
namespace {

/// Starts in the least degrees and basis that hold the edges. A trial that proves too coarse seeds
/// a finer one, or else the cell is cut.
class RefinedRule final : public TileRule {
 public:
  explicit RefinedRule(RefinedTile tile) : tile_(std::move(tile)) {}

  Move first_move(const Edge& left, const Edge& bottom) override {
    if (const std::optional<Ending> ending = ending_at_stop(bottom)) {
      Finish lost;
      lost.summary.ending = ending;
      return lost;
    }
    if (const std::optional<Split> split = split_by_radius(left, bottom)) return cut(*split);
    if (widest(left.basis_after(-HUGE_VAL), bottom.basis_after(-HUGE_VAL)).lmax == 0)
      tile_.refinement.highest_degrees = tile_.refinement.spherical_degrees;
    const std::array fits{fit_edge(bottom, tile_, 0, left.pieces.front().past),
                          fit_edge(left, tile_, 1, bottom.pieces.front().past)};
    if (!fits[0].fits || !fits[1].fits) return cut({.in_u = !fits[0].fits, .in_v = !fits[1].fits});
    past_ = left.past();
    past_.merge(bottom.past());
    return begin({{fits[0].degree, fits[1].degree}, read_edges(fits)}, Seed::edges);
  }

  Move after_seed(const Fields& seed) override {
    // Under a boundary, the seed's two inflows differ by the edges' error, which makes it rough.
    return grid_.is_curved() ? SweepAgain() : look_at(seed, false).value_or(SweepAgain());
  }

  Move after_sweep(const SweepHistory& history, const Fields& iterate) override {
    const Convergence convergence = convergence_of(history, sweep_tolerance());
    if (convergence == Convergence::diverging)
      return cut(split_for_divergence(changes_[0], changes_[1]));
    const bool converged = convergence != Convergence::under_way;
    if (look_) look_->since += history.back().update;
    if (needs_look(local_, history.size(), converged, look_)) {
      if (std::optional<Move> move = look_at(iterate, converged)) return std::move(*move);
    }
    if (!converged) return SweepAgain();

    Finish finish{.summary = {}, .past = sizes_.remembered()};
    TileSummary& summary = finish.summary;
    const bool reached = convergence == Convergence::reached;
    summary.update = reached ? history.back().update : history.back().across;
    summary.stalled = !reached && summary.update > tile_.refinement.null_tolerance;
    summary.basis = resolution_.basis;
    summary.tails = tails_;
    summary.modes.sizes = sizes_;
    // An outgoing cone stays trapped, so the last incoming one tells.
    for (const int section :
         tile_.refinement.stop_trapping > 0 ? grid_.top_edge() : std::vector<int>())
      summary.trapping = std::max(
          summary.trapping, trapping_depth(in_basis(iterate.row(section), resolution_.basis)));
    return finish;
  }

 private:
  static Move cut(const Split& split) {
    Finish finish;
    finish.summary.split = split;
    return finish;
  }

  /// Measures the tails. Empty if the trial may go on.
  std::optional<Move> look_at(const Fields& iterate, bool converged) {
    const Weighing weighing(iterate, extent_of(grid_, iterate));
    ModeSizes modes(iterate, weighing, grid_.u.data(), grid_.v.data(),
                    weighing.natural_stretching(tile_.shares), past_);
    modes.pad(resolution_.basis);
    const Assessment assessment(local_, resolution_, modes);
    const double before = look_ ? look_->excess : HUGE_VAL;
    look_ = {assessment.excess};
    std::tie(sizes_, tails_) = std::pair(modes.sizes, assessment.tails);
    if (!ends_trial(assessment.excess, before, converged, resolution_.basis.lmax)) return {};
    if (assessment.split) return cut(*assessment.split);
    // A spherical seed costs less than a sweep.
    return begin(assessment.next,
                 assessment.next.basis.lmax == 0 ? Seed::edges : std::optional<Seed>());
  }

  [[nodiscard]] std::optional<Ending> ending_at_stop(const Edge& bottom) const {
    if (tile_.refinement.stop_radius == 0) return {};
    const NarrowestPoint narrowest =
        narrowest_point(bottom.pieces.front().on(tile_.u, 0, 1).metric);
    if (narrowest.radius >= tile_.refinement.stop_radius) return {};
    return Ending{{tile_.u.lower, tile_.v.lower}, Ending::Limit::stop_radius, narrowest};
  }

  [[nodiscard]] std::optional<Split> split_by_radius(const Edge& left, const Edge& bottom) const {
    const auto at_ends = [](const Edge& edge, const Element& side) {
      const auto mean = [&](const Edge::Piece& piece, int end) {
        Edge::Piece metric{piece.element, {}};
        metric.fields.metric = piece.fields.metric;
        return metric.on(side.with_degree(1), end, end + 1).metric.row(0)[0] / unit_coefficient;
      };
      return std::array{mean(edge.pieces.front(), 0), mean(edge.pieces.back(), 1)};
    };
    const auto [corner, after_u] = at_ends(bottom, tile_.u);
    return split_for_shrinking(tile_.refinement, corner, after_u, at_ends(left, tile_.v)[1]);
  }

  /// Notes what all trials need to know of the edges, and gives the least basis that holds them.
  Basis read_edges(const std::array<EdgeFit, 2>& fits) {
    TileExtent extent = fits[0].extent;
    extent.radius_squared = std::min(extent.radius_squared, fits[1].extent.radius_squared);
    extent.lapse_squared = std::max(extent.lapse_squared, fits[1].extent.lapse_squared);
    const std::array weighings{Weighing(fits[0].fields, extent), Weighing(fits[1].fields, extent)};
    const Stretching stretching{weighings[0].natural_stretching(tile_.shares)[0],
                                weighings[1].natural_stretching(tile_.shares)[1]};
    ModeSizes modes;
    double least = HUGE_VAL;
    for (const int axis : {0, 1}) {
      const Fields& edge = fits.at(axis).fields;
      modes.merge({edge, weighings.at(axis), nullptr, nullptr, stretching, past_});
      changes_.at(axis) = weighings.at(axis).change_along(axis == 0);
      least = std::min(least, std::ranges::min(least_eigenvalues(
                                  *working_grid(edge.metric.basis()).sphere(), edge.metric)));
    }
    local_ = tile_.refinement.at_radius(extent.radius_squared);
    if (has_singular_map(tile_.u) || has_singular_map(tile_.v))
      local_.sweep_tolerance *= policy::singular_map_share;
    width_squared_ = extent.lapse_squared * extent.du * extent.dv / std::abs(least);
    symmetry_ = symmetry_of_edges(fits[1].fields, fits[0].fields);
    return local_.under_ceiling(local_.basis_for(modes, local_.angular_tolerance));
  }

  Move begin(const Resolution& resolution, std::optional<Seed> seed) {
    resolution_ = resolution;
    look_.reset();
    if (const std::optional<Split> split = split_for_stiffness(stiffness(), resolution))
      return cut(*split);
    grid_ = grid_under(local_.boundary, tile_.u.with_degree(resolution.degrees[0]),
                       tile_.v.with_degree(resolution.degrees[1]));
    TileTrial trial{{packed(lean_grid(resolution.basis, policy::grid_padding), symmetry_), grid_,
                     local_.couplings},
                    seed};
    if (trial.step.angular.basis.lmax == 0) trial.spherical_goal = sweep_tolerance();
    return Begin{.trial = trial,
                 .coarse_goal = seed ? std::pow(sweep_tolerance(), policy::seed_exponent) : 0,
                 .past = past_};
  }

  /// L(L + 1) Ω² Δu Δv over the least eigenvalue of g.
  [[nodiscard]] double stiffness() const {
    return resolution_.basis.lmax * (resolution_.basis.lmax + 1) * width_squared_;
  }
  [[nodiscard]] double sweep_tolerance() const {
    return sweep_tolerance_of(local_, tile_.shares, resolution_.basis.lmax, stiffness());
  }

  RefinedTile tile_;
  // From the edges.
  Refinement local_;  ///< At their least radius.
  Sizes past_;
  std::array<double, 2> changes_{};
  double width_squared_ = 0;
  PointGroup symmetry_;
  // Of the present trial.
  Resolution resolution_;
  TileGrid grid_;
  std::optional<Look> look_;  ///< The last, which found the next two.
  Sizes sizes_;
  decltype(Assessment::tails) tails_{};
};

}  // namespace

std::unique_ptr<TileRule> rule_for(const RefinedTile& tile) {
  return std::make_unique<RefinedRule>(tile);
}

}  // namespace nullflow
