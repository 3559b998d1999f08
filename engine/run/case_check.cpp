#include "engine/run/case_check.hpp"

#include <algorithm>

#include "engine/run/doubt_text.hpp"
#include "engine/run/harvest.hpp"

namespace nullflow {
namespace {

bool depends_on_resolution(const Pipeline& pipeline, std::size_t stage) {
  return std::ranges::any_of(select_stages(pipeline, pipeline.stages()[stage].name),
                             [&](std::size_t i) { return pipeline.stages()[i].kind->finer; });
}

bool has_estimates(const StageKind& kind) {
  return std::ranges::any_of(kind.results, [](const StageKind::Result& result) {
    return result.error_bar != ErrorBar::none;
  });
}

}  // namespace

CaseCheck::CaseCheck(CaseSolver& solver, CasePointer asked, CaseVariant answer)
    : solver_(solver), asked_(std::move(asked)), variant_(std::move(answer)) {
  variant_.asked.resize(asked_->stages.size());
}

int CaseCheck::first_rung() const { return solver_.context.pipeline.wants_error_bars() ? 1 : -1; }

void CaseCheck::start_early() {
  const Pipeline& pipeline = solver_.context.pipeline;
  if (!pipeline.checks_results() || solver_.context.options.dry_run ||
      solver_.context.admission_only)
    return;
  const auto is_refined = [&](std::size_t i) { return asked_->stages[i].accuracy > 0; };
  StageList solving;
  for (const std::size_t i : solver_.context.selected) {
    if (is_refined(i) && std::ranges::count_if(solver_.with_inputs({i}), is_refined) == 1)
      solving.push_back(i);
  }
  CaseVariant variant = variant_;
  variant.rung = first_rung();
  const auto next = std::make_shared<std::function<void()>>();
  after_early_ = next;
  solver_.solve_ahead(variant, solving, [next, self = shared_from_this()](Slots values) {
    std::unique_lock lock(self->mutex_);
    self->solved_early_ = std::move(values);
    self->after_early_.reset();
    lock.unlock();
    if (*next) (*next)();
  });
}

void CaseCheck::start(const std::function<void()>& then) {
  std::unique_lock lock(mutex_);
  if (const auto next = after_early_.lock()) {
    *next = [this, then] { begin(then); };
    return;
  }
  lock.unlock();
  begin(then);
}

void CaseCheck::begin(const std::function<void()>& then) {
  const Pipeline& pipeline = solver_.context.pipeline;
  const bool sharp = pipeline.wants_error_bars();
  CaseResult& result = solver_.result;
  result.has_error_bars = sharp;
  StageList stages;
  for (const std::size_t i : solver_.context.selected) {
    const Stage& stage = asked_->stages[i];
    (pipeline.checks_results() ? result.has_error_bars : result.is_unchecked) |= stage.accuracy > 0;
    const bool is_done = !asked_->is_provisional(i) && all_ready(asked_->targets({i}));
    if (!pipeline.checks_results() || !stage.outcome.slot()) continue;
    if (is_done) variant_.asked[i] = stage.outcome.load();
    const StageKind& kind = *pipeline.stages()[i].kind;
    if (!(sharp ? depends_on_resolution(pipeline, i) : stage.accuracy > 0) || !has_estimates(kind))
      continue;
    // A plan goes on without the values, to tell what else is missing.
    if (is_done || solver_.context.options.dry_run) stages.push_back(i);
    if (is_done) {
      ladders_.emplace(
          i, Ladder(kind,
                    {stage.accuracy, sharp, variant_.searched.has_value(), stage.has_shared_error},
                    variant_.asked[i]));
    }
  }
  climb(first_rung(), stages, then);
}

void CaseCheck::climb(int rung, const StageList& stages, const std::function<void()>& then) {
  if (stages.empty() || solver_.context.executor.is_stopping()) return then();
  variant_.rung = rung;
  solver_.solve(variant_, stages, [=, self = shared_from_this()](const CasePointer& graph) {
    self->solved_early_.clear();
    self->climb(std::max(rung, 0) + 1, self->take_rung(graph, stages), then);
  });
}

StageList CaseCheck::take_rung(const CasePointer& graph, const StageList& stages) {
  if (graph && solver_.context.options.dry_run && !all_ready(graph->outcomes(stages)))
    note_unfinished_shares(*graph, solver_.with_inputs(stages), solver_.result);
  StageList wanting;
  for (const std::size_t i : stages) {
    const std::shared_ptr<Slot> slot = graph ? graph->stages[i].outcome.slot() : nullptr;
    const bool has_ended =
        !slot || slot->state == Slot::State::ready || slot->state == Slot::State::failed;
    const auto ladder = ladders_.find(i);
    if (!has_ended) {
      solver_.result.complete = false;
      checked_.erase(i);
    }
    if (!has_ended || ladder == ladders_.end()) continue;
    if (slot && slot->state == Slot::State::ready) {
      ladder->second.add_rung(graph->stages[i].outcome.load());
    } else {
      ladder->second.add_rung(nullptr, slot ? slot->failure->cause : solver_.refusal);
    }
    if ((checked_[i] = ladder->second.checked()).wants_rung) wanting.push_back(i);
  }
  return wanting;
}

const CheckedResults* CaseCheck::results_of(std::size_t stage) const {
  const auto found = checked_.find(stage);
  return found != checked_.end() ? &found->second : nullptr;
}

void CaseCheck::hand_over() const {
  for (const auto& [i, checked] : checked_) {
    const Ladder& ladder = ladders_.at(i);
    StageResult& stage = solver_.result.stages[i];
    Outcome outcome = ladder.outcome(checked);
    for (std::string& text : doubt_warnings(ladder, checked))
      outcome.warnings.push_back({"", std::move(text)});
    stage.error_bars = checked.bars;
    stage.state_error = ladder.state_error();
    if (ladder.request().accuracy > 0) {
      for (const CheckedResults::Doubt& doubt : checked.doubts)
        stage.unverified.push_back(doubt.path);
    }
    for (Figure& figure : outcome.figures) {
      if (!stage.unverified.empty() && !figure.overlay) figure.title += " (not all verified)";
    }
    stage.checked = std::move(outcome);
  }
}

}  // namespace nullflow
