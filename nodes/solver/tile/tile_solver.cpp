#include "nodes/solver/tile/tile_solver.hpp"

#include "nodes/math/geometry/calculus.hpp"
#include "nodes/math/geometry/packing.hpp"
#include "nodes/solver/tile/coarse_ladder.hpp"
#include "nodes/solver/tile/tile_rule.hpp"

namespace nullflow {
namespace {

using TileValues = std::tuple<Tile, Edge, Edge, TileSummary>;

auto potential_ranges(const Fields& fields) {
  decltype(TileSummary::potentials) ranges{};
  for (int k = 0; k < Fields::count; ++k) {
    if (!Fields::info.at(k).up_to_constant || fields[k].empty()) continue;
    const auto [least, greatest] = std::ranges::minmax(means(ScalarField(fields[k]), 1));
    auto& range = ranges.at(Fields::info.at(k).family);
    // Of a complex field, the part that varies more.
    if (!Fields::info.at(k).is_imaginary || greatest - least > range[1] - range[0])
      range = {least, greatest};
  }
  return ranges;
}

TileValues finish_tile(const std::tuple<TileSummary, Sizes, bool>& given,
                       const Inputs<Fields>& last) {
  auto [summary, past, with_spectra] = given;
  if (last.size() == 0) return {{}, {}, {}, summary};
  const TileGrid& grid = summary.grid;
  const Fields solved = *last[0];
  const Tile tile{grid, in_basis(solved, summary.basis)};
  summary.least_radius = narrowest_point(solved.metric).radius;
  for (int k = 0; k < Fields::count; ++k) {
    if (!solved[k].empty())
      summary.edge_bytes +=
          sizeof(double) * solved[k].width() * (node_count(grid.u) + node_count(grid.v));
  }
  if (with_spectra) {
    std::tie(summary.modes, summary.spectra) = modes_of({grid, solved});
    summary.modes.pad(summary.basis);
    summary.spectra.by_degree[Spectra::angular].resize(summary.basis.lmax + 1);
    summary.potentials = potential_ranges(tile.fields);
  }
  return {tile, Edge::along(grid.v, tile.fields.rows(grid.right_edge()), past),
          Edge::along(grid.u, tile.fields.rows(grid.top_edge()), past), summary};
}

Fields relax(double step, const Fields& old, const Fields& fresh) {
  return relaxed(old, fresh, step);
}

Edge join(const Element& side, const Inputs<Edge>& pieces) {
  return Edge::joined(pieces, side.start(), side.end());
}

/// The sweep loop. Its callbacks follow each other, so it needs no lock.
class TileSolver : public std::enable_shared_from_this<TileSolver> {
 public:
  explicit TileSolver(std::unique_ptr<TileRule> rule) : rule_(std::move(rule)) {}

  TilePorts solve(const Scope& scope, const Element& u, const Element& v, const Ports<Edge>& left,
                  const Ports<Edge>& bottom) {
    // The parts of a tile that is cut read them again.
    for (const Ports<Edge>* side : {&left, &bottom}) {
      for (const Port<Edge>& port : *side) port.slot()->stays_loaded = true;
    }
    left_ = scope.derive(tile_node("edge"), join, v, left);
    bottom_ = scope.derive(tile_node("edge"), join, u, bottom);
    promised_ = {scope.promise<Tile>(), scope.promise<Edge>(), scope.promise<Edge>(),
                 scope.promise<TileSummary>()};
    follow(scope, rule_->first_move(*left_.load(), *bottom_.load()));
    return promised_;
  }

 private:
  void follow(const Scope& scope, TileRule::Move move) {
    if (std::holds_alternative<TileRule::SweepAgain>(move)) return sweep(scope);
    if (auto* finish = std::get_if<TileRule::Finish>(&move)) return end(scope, std::move(*finish));
    rejected_sweeps_ += static_cast<int>(history_.size());
    ++trials_;
    begun_ = std::get<TileRule::Begin>(std::move(move));
    if (begun_.coarse_goal == 0 || !ladder_may_pay(begun_.trial.step))
      return start(scope, begun_.trial);
    const auto ladder = add_ladder(scope, begun_.trial, begun_.coarse_goal, left_, bottom_);
    scope.when(ladder, [ladder, self = shared_from_this()](const Scope& next) {
      const auto& [end, left, bottom, iterate] = ladder;
      const std::shared_ptr<const LadderTop> top = end.load();
      self->coarse_sweeps_ += top->sweeps;
      self->state_ = {top->last_grid, left, bottom, iterate};
      self->start(next, {self->begun_.trial.step, top->seed, top->seed_error});
    });
  }

  void start(const Scope& scope, const TileTrial& trial) {
    state_ = start_trial(scope, trial, left_, bottom_, state_);
    grid_.emplace(trial.local());
    history_.clear();
    if (trial.spherical_goal == 0) return sweep(scope);
    follow(scope, rule_->after_seed(*state_.iterate.load()));
  }

  void sweep(const Scope& scope) {
    const Ports<StepResult> steps =
        add_steps(scope, *grid_, state_.left, state_.bottom, state_.iterate);
    scope.when(steps, [steps, self = shared_from_this()](const Scope& next) {
      self->after_sweep(next, steps);
    });
  }

  void after_sweep(const Scope& scope, const Ports<StepResult>& steps) {
    const Port<Fields> last = state_.iterate;
    state_.iterate = next_iterate(scope, *grid_, last, steps, begun_.is_corrected);
    const std::shared_ptr<const Fields> fresh = state_.iterate.load();
    history_.push_back(measure_sweep(grid_->sphere(), grid_->tile().grid(), begun_.relaxation,
                                     *last.load(), *fresh, begun_.past));
    TileRule::Move move = rule_->after_sweep(history_, *fresh);
    if (const double step = history_.back().step; step != 1 && keeps_iterate(move))
      state_.iterate = scope.derive(tile_node("relax"), relax, step, last, state_.iterate);
    follow(scope, std::move(move));
  }

  static bool keeps_iterate(const TileRule::Move& move) {
    const auto* finish = std::get_if<TileRule::Finish>(&move);
    return finish != nullptr ? !finish->summary.split && !finish->summary.ending
                             : std::holds_alternative<TileRule::SweepAgain>(move);
  }

  void end(const Scope& scope, TileRule::Finish finish) {
    const bool kept = keeps_iterate(finish);
    TileSummary& summary = finish.summary;
    summary.trials = trials_;
    summary.coarse_sweeps = coarse_sweeps_;
    summary.rejected_sweeps = rejected_sweeps_ + (kept ? 0 : static_cast<int>(history_.size()));
    if (kept) std::tie(summary.history, summary.grid) = std::pair(history_, state_.grid);
    NodeType type = tile_node("finish_tile", Retention::result);
    type.read_late = true;
    const TilePorts made = scope.add(
        type, finish_tile, std::tuple(std::move(summary), finish.past, finish.with_spectra),
        kept ? Ports<Fields>{state_.iterate} : Ports<Fields>());
    scope.fulfil(promised_, made);
  }

  std::unique_ptr<TileRule> rule_;
  Port<Edge> left_;
  Port<Edge> bottom_;
  TilePorts promised_;

  TileRule::Begin begun_;
  TrialState<Port<Fields>> state_;
  std::optional<PreparedGrid> grid_;
  SweepHistory history_;
  int trials_ = 0;
  int rejected_sweeps_ = 0;
  int coarse_sweeps_ = 0;
};

Element hull_of(const Axis& axis) { return {{}, axis.front().lower, axis.back().upper}; }

}  // namespace

TilePorts add_tile(const Scope& scope, const FixedTile& tile, const Ports<Edge>& left,
                   const Ports<Edge>& bottom) {
  const auto solve = [](const Scope& inner, const FixedTile& own, const Ports<Edge>& along_v,
                        const Ports<Edge>& along_u) {
    return std::make_shared<TileSolver>(rule_for(own))
        ->solve(inner, hull_of(own.grid.u), hull_of(own.grid.v), along_v, along_u);
  };
  return scope.grow(tile_node("tile", Retention::result), solve, tile, left, bottom);
}

TilePorts add_tile(const Scope& scope, const RefinedTile& tile, const Ports<Edge>& left,
                   const Ports<Edge>& bottom) {
  const auto solve = [](const Scope& inner, const RefinedTile& own, const Ports<Edge>& along_v,
                        const Ports<Edge>& along_u) {
    return std::make_shared<TileSolver>(rule_for(own))
        ->solve(inner, own.u, own.v, along_v, along_u);
  };
  return scope.grow(tile_node("refined_tile", Retention::result), solve, tile, left, bottom);
}

}  // namespace nullflow
