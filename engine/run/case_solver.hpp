#pragma once

#include <mutex>

#include "engine/graph/executor.hpp"
#include "engine/run/case_graph.hpp"
#include "engine/run/session.hpp"

namespace nullflow {

using CasePointer = std::shared_ptr<CaseGraph>;
using StageList = std::vector<std::size_t>;

/// Puts variants of one case into the flow graph: the case as it was asked for, the rungs that
/// check it, and the trials of a search. Each is built, solved and handed to a continuation in the
/// same way. A variant that is refused, or a run that stops, drops its continuation.
class CaseSolver {
 public:
  using Step = std::function<void(const CasePointer&)>;

  /// What all cases of a session share.
  struct Context {
    const Pipeline& pipeline;
    const SessionOptions& options;
    const StageList& selected;
    const Accounts& accounts;
    const Accounts& check_accounts;  ///< Of the rungs other than 0.
    Executor& executor;
    bool admission_only = false;
  };

  /// `end_case` starts the next case.
  CaseSolver(const Context& context, std::size_t index, CaseResult& result,
             std::function<void()> end_case)
      : context(context), index(index), result(result), end_case(std::move(end_case)) {}

  /// Null if the input is refused. That stops the run, unless it is a rung: `refusal` is then set.
  CasePointer build(const CaseVariant& variant);
  /// Computes what the `needed` stages await and builds them again, until none is provisional. A
  /// rung that is refused then gives null. What they awaited is added to `kept`, if that is given.
  void settle(const CasePointer& graph, const StageList& needed, const Step& then,
              const std::shared_ptr<Slots>& kept = nullptr);
  /// Runs the admissions that `admitted` needs, and then `targets`.
  void evaluate(const CasePointer& graph, const Slots& admitted, const Slots& targets,
                const Step& then);
  /// Builds a variant, and computes the outcomes of `stages` but not their files. A rung that is
  /// refused gives null.
  void solve(const CaseVariant& variant, const StageList& stages, const Step& then);

  /// Solves the spacetimes of a rung ahead of their readers. `then` gets their values, and while it
  /// holds those, a later `solve` finds them even without a cache.
  void solve_ahead(const CaseVariant& variant, const StageList& stages,
                   const std::function<void(Slots)>& then);

  [[nodiscard]] StageList with_inputs(const StageList& stages) const;

  const Context context;
  const std::size_t index;
  CaseResult& result;
  const std::function<void()> end_case;
  std::string refusal;  ///< Of the last rung that was refused.

 private:
  bool accepts(bool is_rung, const std::function<void()>& build);
  void take_failures(const CaseGraph& graph, const Slots& slots);

  std::mutex mutex_;  ///< Of `result` and `refusal`, while trials run side by side.
};

}  // namespace nullflow
