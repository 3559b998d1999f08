#include "engine/run/case_solver.hpp"

#include <set>

#include "engine/run/harvest.hpp"
#include "engine/support/errors.hpp"

namespace nullflow {

bool CaseSolver::accepts(bool is_rung, const std::function<void()>& build) {
  try {
    Flow::isolated(build);
    return true;
  } catch (const InputError& error) {
    const std::lock_guard lock(mutex_);
    refusal = error.what();
    if (is_rung || result.bad_input) return false;
    result.label.clear();  // the message has it
    result.errors.push_back(refusal);
    result.bad_input = true;
  }
  context.executor.stop();
  return false;
}

CasePointer CaseSolver::build(const CaseVariant& variant) {
  CasePointer graph;
  const bool is_rung = variant.rung != 0;
  accepts(is_rung, [&] {
    graph = std::make_shared<CaseGraph>(
        context.pipeline, index, is_rung ? context.check_accounts : context.accounts, variant);
  });
  if (graph && !is_rung) {
    const std::lock_guard lock(mutex_);
    result.label = graph->label();
    result.parameters = graph->parameter_values();
  }
  return graph;
}

StageList CaseSolver::with_inputs(const StageList& stages) const {
  const Pipeline& pipeline = context.pipeline;
  std::set<std::size_t> all;
  for (const std::size_t stage : stages) {
    for (const std::size_t input : select_stages(pipeline, pipeline.stages().at(stage).name))
      all.insert(input);
  }
  return {all.begin(), all.end()};
}

void CaseSolver::settle(const CasePointer& graph, const StageList& needed, const Step& then,
                        const std::shared_ptr<Slots>& kept) {
  const bool is_rung = graph->rung() != 0;
  const std::optional<Slots> awaited = graph->awaited(needed);
  if (!awaited) {
    for (const std::size_t i : needed) {
      if (graph->obstacle(i) != nullptr && graph->obstacle(i)->state == Slot::State::undecided)
        ++(is_rung ? context.check_accounts : context.accounts)[i]->undecided;
    }
    graph->release_products();
    return then(graph);
  }
  if (kept) kept->insert(kept->end(), awaited->begin(), awaited->end());
  Slots known = graph->targets(needed);
  known.insert(known.end(), awaited->begin(), awaited->end());
  evaluate(graph, known, *awaited, [=, this](const CasePointer& /*same*/) {
    if (accepts(is_rung, [&] { graph->rebuild(needed); })) return settle(graph, needed, then, kept);
    if (is_rung) then(nullptr);
  });
}

/// The failure of a rung is only a warning, which the ladder gives.
void CaseSolver::take_failures(const CaseGraph& graph, const Slots& slots) {
  if (graph.rung() != 0) return;
  const std::lock_guard lock(mutex_);
  record_failures(context.pipeline, slots, result);
  if (result.bad_input) context.executor.stop();
}

void CaseSolver::evaluate(const CasePointer& graph, const Slots& admitted, const Slots& targets,
                          const Step& then) {
  const Slots admissions = context.options.dry_run ? Slots() : graph->graph.admissions(admitted);
  context.executor.launch(graph->graph, admissions, [=, this] {
    take_failures(*graph, admissions);
    if (context.admission_only) return end_case();
    context.executor.launch(graph->graph, targets, [=, this] {
      take_failures(*graph, targets);
      then(graph);
    });
  });
}

void CaseSolver::solve(const CaseVariant& variant, const StageList& stages, const Step& then) {
  const CasePointer graph = build(variant);
  if (!graph) return variant.rung != 0 ? then(nullptr) : void();
  settle(graph, with_inputs(stages), [=, this](const CasePointer& built) {
    if (!built) return then(nullptr);
    const Slots outcomes = built->outcomes(stages);
    evaluate(built, outcomes, outcomes, then);
  });
}

void CaseSolver::solve_ahead(const CaseVariant& variant, const StageList& stages,
                             const std::function<void(Slots)>& then) {
  const CasePointer graph = stages.empty() ? nullptr : build(variant);
  if (!graph) return then({});
  const auto kept = std::make_shared<Slots>();
  settle(
      graph, with_inputs(stages), [=](const CasePointer& /*built*/) { then(std::move(*kept)); },
      kept);
}

}  // namespace nullflow
