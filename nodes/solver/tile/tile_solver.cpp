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
                       const Inputs<StepResult>& last) {
  auto [summary, past, with_spectra] = given;
  if (last.size() == 0) return {{}, {}, {}, summary};
  const TileGrid& grid = summary.grid;
  const Fields solved = assembled(last).fields;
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

StepResult relax(double step, const Inputs<StepResult>& old, const Inputs<StepResult>& fresh) {
  return {relaxed(assembled(old).fields, assembled(fresh).fields, step)};
}

/// The sweep loop. Its callbacks follow each other, so it needs no lock.
class TileSolver : public std::enable_shared_from_this<TileSolver> {
 public:
  TileSolver(std::unique_ptr<TileRule> rule, Ports<Edge> left, Ports<Edge> bottom)
      : rule_(std::move(rule)), left_ports_(std::move(left)), bottom_ports_(std::move(bottom)) {}

  TilePorts solve(const Scope& scope, const Element& u, const Element& v) {
    // Loaded once, for all trials.
    for (const Ports<Edge>* side : {&left_ports_, &bottom_ports_}) {
      for (const Port<Edge>& port : *side) port.slot()->stays_loaded = true;
    }
    left_ = Edge::joined(Inputs<Edge>(left_ports_), v.start(), v.end());
    bottom_ = Edge::joined(Inputs<Edge>(bottom_ports_), u.start(), u.end());
    promised_ = {scope.promise<Tile>(), scope.promise<Edge>(), scope.promise<Edge>(),
                 scope.promise<TileSummary>()};
    follow(scope, rule_->first_move(left_, bottom_));
    return promised_;
  }

 private:
  void follow(const Scope& scope, TileRule::Move move) {
    if (std::holds_alternative<TileRule::SweepAgain>(move)) return sweep(scope);
    if (auto* finish = std::get_if<TileRule::Finish>(&move)) return end(scope, std::move(*finish));
    rejected_sweeps_ += static_cast<int>(history_.size());
    ++trials_;
    begun_ = std::get<TileRule::Begin>(std::move(move));
    if (begun_.coarse_goal > 0 && begun_.trial.step.angular.basis.lmax > 0 &&
        CoarseLadder::may_pay(begun_.trial.step))
      ladder_.emplace(begun_.trial, left_, bottom_, begun_.coarse_goal);
    start(scope, ladder_ ? ladder_->climb() : begun_.trial);
  }

  void start(const Scope& scope, const TileTrial& trial) {
    if (ladder_ && ladder_->is_at_top()) ladder_.reset();
    state_ = add_trial_start(scope, trial, left_ports_, bottom_ports_, state_);
    grid_.emplace(trial.local());
    history_.clear();
    if (trial.spherical_goal == 0) return sweep(scope);
    scope.when(state_.iterate, [self = shared_from_this()](const Scope& next) {
      self->follow(next, self->rule_->after_seed(self->state_.iterate[0].load()->fields));
    });
  }

  void sweep(const Scope& scope) {
    const Iterate steps = add_steps(scope, *grid_, state_.left, state_.bottom, state_.iterate);
    scope.when(steps, [steps, self = shared_from_this()](const Scope& next) {
      self->after_sweep(next, steps);
    });
  }

  void after_sweep(const Scope& scope, const Iterate& steps) {
    const Iterate last = std::exchange(state_.iterate, steps);
    const Fields fresh = assembled(Inputs<StepResult>(steps)).fields;
    history_.push_back(measure_sweep(
        grid_->sphere(), grid_->tile().grid(), ladder_ ? 1 : begun_.relaxation,
        assembled(Inputs<StepResult>(last)).fields, fresh, ladder_ ? Sizes() : begun_.past));
    if (ladder_) {
      ++coarse_sweeps_;
      return ladder_->wants_sweep(history_) ? sweep(scope) : start(scope, ladder_->climb());
    }
    TileRule::Move move = rule_->after_sweep(history_, fresh);
    if (const double step = history_.back().step; step != 1 && keeps_iterate(move))
      state_.iterate = {scope.add(tile_node("relax"), relax, step, last, steps)};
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
    if (kept) std::tie(summary.history, summary.grid) = std::pair(history_, state_.trial.step.grid);
    NodeType type = tile_node("finish_tile", Retention::result);
    type.read_late = true;
    const TilePorts made = scope.add(
        type, finish_tile, std::tuple(std::move(summary), finish.past, finish.with_spectra),
        kept ? state_.iterate : Iterate());
    scope.fulfil(promised_, made);
  }

  std::unique_ptr<TileRule> rule_;
  Ports<Edge> left_ports_;
  Ports<Edge> bottom_ports_;
  Edge left_;
  Edge bottom_;
  TilePorts promised_;

  TileRule::Begin begun_;
  std::optional<CoarseLadder> ladder_;  ///< While its coarse trials seed that one.
  TrialState state_;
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
    return std::make_shared<TileSolver>(rule_for(own), along_v, along_u)
        ->solve(inner, hull_of(own.grid.u), hull_of(own.grid.v));
  };
  return scope.grow(tile_node("tile", Retention::result), solve, tile, left, bottom);
}

TilePorts add_tile(const Scope& scope, const RefinedTile& tile, const Ports<Edge>& left,
                   const Ports<Edge>& bottom) {
  const auto solve = [](const Scope& inner, const RefinedTile& own, const Ports<Edge>& along_v,
                        const Ports<Edge>& along_u) {
    return std::make_shared<TileSolver>(rule_for(own), along_v, along_u)
        ->solve(inner, own.u, own.v);
  };
  return scope.grow(tile_node("refined_tile", Retention::result), solve, tile, left, bottom);
}

}  // namespace nullflow
