#pragma once

#include "engine/run/case_graph.hpp"
#include "engine/run/run_result.hpp"

// A note in the cache of each pipeline's last run. Verdicts come from keys alone; the note only
// lets `plan` say what changed.

namespace nullflow {

/// The parameters, and each selected stage's keys and code.
Json describe_case(const Pipeline& pipeline, const CaseGraph& graph,
                   const std::vector<std::size_t>& selected);

void remember_run(Store& store, const Pipeline& pipeline, const RunResult& run);
/// The descriptions of the last run's cases; empty if there was none.
Json recall_run(const Store& store, const Pipeline& pipeline);

/// What changed in one stage between two descriptions, from what to what; empty if nothing did.
std::string describe_change(const Json& before, const Json& now, const std::string& stage);

}  // namespace nullflow
