#pragma once

#include "engine/run/case_solver.hpp"
#include "engine/run/ladder.hpp"

namespace nullflow {

/// Climbs the ladder for the stages of a case, as far as each needs. Nothing else of a rung reaches
/// the user: not its warnings, expectations or files.
class CaseCheck : public std::enable_shared_from_this<CaseCheck> {
 public:
  /// `answer` is that of the case's search, if it has one.
  CaseCheck(CaseSolver& solver, CasePointer asked, CaseVariant answer);

  /// Solves the first rung's spacetimes while the case's own are solved. Neither keeps all cores
  /// busy, and only their readers must wait for rung 0.
  void start_early();
  /// Once the case has been solved.
  void start(const std::function<void()>& then);

  /// The first rung that a case is compared with.
  [[nodiscard]] int first_rung() const;
  /// Null unless that stage was checked.
  [[nodiscard]] const CheckedResults* results_of(std::size_t stage) const;
  /// Gives each stage's result its values, bars and doubts, for `harvest` to take.
  void hand_over() const;

 private:
  void begin(const std::function<void()>& then);
  void climb(int rung, const StageList& stages, const std::function<void()>& then);
  /// Gives the stages that want a tighter rung.
  StageList take_rung(const CasePointer& graph, const StageList& stages);

  CaseSolver& solver_;
  CasePointer asked_;
  CaseVariant variant_;
  /// Only the early start holds it, so it is gone once that has ended or been dropped.
  std::weak_ptr<std::function<void()>> after_early_;
  std::mutex mutex_;  // guards what that points to
  Slots solved_early_;
  std::map<std::size_t, Ladder> ladders_;
  std::map<std::size_t, CheckedResults> checked_;
};

}  // namespace nullflow
