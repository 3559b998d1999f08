#include "nodes/physics/picard/sweep_nodes.hpp"

#include "engine/support/build_info.hpp"
#include "nodes/physics/picard/correction.hpp"

namespace nullflow {
namespace {

NodeType picard_node(std::string_view name) {
  static const std::string_view code = code_fingerprint("nodes/physics/picard");
  return {name, code, Retention::intermediate};
}

StepResult assembled(const Fields& last, const Inputs<StepResult>& steps) {
  StepResult fresh{last};
  for (std::size_t k = 0; k < steps.size(); ++k) fresh.overlay(*steps[k]);
  return fresh;
}

StepResult take_step(const PicardStep& step, const PreparedGrid& grid, const Fields& left,
                     const Fields& bottom, const Fields& last, const StepResult& fresh) {
  return step.run({grid.sphere(), grid.tile(), left, bottom, last, fresh.fields, fresh.handed_on,
                   grid.couplings()});
}

StepResult run_step(const PreparedGrid& grid, const Fields& left, const Fields& bottom,
                    const Fields& last, const Inputs<StepResult>& earlier) {
  return take_step(picard_steps.at(earlier.size()), grid, left, bottom, last,
                   assembled(last, earlier));
}

Fields end_sweep(const std::pair<PreparedGrid, bool>& given, const Fields& last,
                 const Inputs<StepResult>& steps) {
  const auto& [grid, is_corrected] = given;
  Fields fresh = assembled(last, steps).fields;
  return is_corrected ? corrected(grid.tile(), last, fresh) : fresh;
}

}  // namespace

PreparedGrid::PreparedGrid(const StepGrid& step)
    : shared_(
          std::make_shared<const Shared>(Shared{sha256(archived(step).bytes), step.angular.sphere(),
                                                Collocation::of(step.grid), step.couplings})) {}

Ports<StepResult> add_steps(const Scope& scope, const PreparedGrid& grid, const Port<Fields>& left,
                            const Port<Fields>& bottom, const Port<Fields>& last) {
  Ports<StepResult> steps;
  steps.reserve(picard_steps.size());
  for (const PicardStep& step : picard_steps)
    steps.push_back(scope.add(picard_node(step.name), run_step, grid, left, bottom, last, steps));
  return steps;
}

Port<Fields> next_iterate(const Scope& scope, const PreparedGrid& grid, const Port<Fields>& last,
                          const Ports<StepResult>& steps, bool is_corrected) {
  return scope.derive(picard_node("iterate"), end_sweep, std::pair(grid, is_corrected), last,
                      steps);
}

Fields corrected_sweep(const PreparedGrid& grid, const Fields& left, const Fields& bottom,
                       const Fields& last) {
  StepResult fresh{last};
  for (const PicardStep& step : picard_steps)
    fresh.overlay(take_step(step, grid, left, bottom, last, fresh));
  return corrected(grid.tile(), last, fresh.fields);
}

}  // namespace nullflow
