#include "engine/run/session.hpp"

#include "engine/pipeline/parameter_reach.hpp"
#include "engine/run/case_limits.hpp"
#include "engine/run/case_search.hpp"
#include "engine/run/harvest.hpp"
#include "engine/run/joint_search.hpp"

namespace nullflow {

/// One case from start to end: its search, its solution, the check of its results, and its files.
class Session::CaseRun {
 public:
  CaseRun(Session& session, std::size_t index)
      : session_(session),
        solver_({session.pipeline_, session.options_, session.selected_, session.accounts_,
                 session.finer_accounts_, session.executor_, session.admission_only_},
                index, session.result_.cases[index], [&session] {
                  if (!session.admission_only_) ++session.cases_done_;
                  session.start_next_case();
                }) {}

  void start() {
    const std::optional<Share>& share = session_.options_.share;
    const CasePointer graph = solver_.build({.rung = share && share->finer ? 1 : 0});
    if (!graph || !files_fit(solver_, *graph)) return solver_.end_case();
    if (solver_.index == 0) session_.result_.resolved_pipeline = graph->resolved().toml();
    if (!session_.pipeline_.has_search() || session_.admission_only_) return solve(graph, {});
    if (session_.pipeline_.joint_search()) {
      joint_search_.emplace(solver_, graph->joint_search, [this](const std::vector<double>& point) {
        solve_at({.point = point});
      });
      return joint_search_->start();
    }
    search_.emplace(solver_, graph->search,
                    [this](double answer) { solve_at({.searched = answer}); });
    search_->start();
  }

 private:
  void solve_at(const CaseVariant& answer) {
    if (const CasePointer there = solver_.build(answer)) solve(there, answer);
  }

  void solve(const CasePointer& graph, const CaseVariant& answer) {
    const std::optional<Share>& share = session_.options_.share;
    const StageList needed = share ? solver_.with_inputs({share->stage}) : session_.selected_;
    const auto checks = std::make_shared<CaseCheck>(solver_, graph, answer);
    if (!share) checks->start_early();
    solver_.settle(graph, needed, [=, this](const CasePointer& built) {
      if (!built || !files_fit(solver_, *built)) return solver_.end_case();
      if (solver_.index == 0) session_.result_.resolved_pipeline = built->resolved().toml();
      const Slots targets = targets_of(*built);
      solver_.evaluate(built, targets, targets, [=, this](const CasePointer& ended) {
        solver_.result.complete = all_ready(targets);
        stop_on_errors();
        session_.options_.share ? solver_.end_case() : check(ended, checks);
      });
    });
  }

  [[nodiscard]] Slots targets_of(const CaseGraph& graph) const {
    const SessionOptions& options = session_.options_;
    if (const auto& share = options.share; share && graph.obstacle(share->stage) == nullptr)
      return graph.stages.at(share->stage).shares.at(share->index);
    if (options.share) return graph.targets({options.share->stage});
    // A stage that failed as it was built ends the run, but what it reads is reported.
    for (const std::size_t i : session_.selected_) {
      if (!options.keep_going && !options.dry_run && !session_.admission_only_ &&
          graph.obstacle(i) != nullptr)
        return graph.targets(solver_.with_inputs({i}));
    }
    return graph.targets(session_.selected_);
  }

  void check(const CasePointer& graph, const std::shared_ptr<CaseCheck>& checks) {
    const auto report = [=, this] {
      Flow::isolated([&] {
        checks->hand_over();
        warn_of_rounded_tables(solver_, *graph);
        harvest(session_.pipeline_, *graph, session_.selected_, !session_.options_.dry_run,
                session_.options_.output, solver_.result);
      });
      stop_on_errors();
      solver_.end_case();
    };
    checks->start([=, this] {
      if (joint_search_) joint_search_->conclude(*graph, *checks);
      search_ ? search_->conclude(*graph, *checks, report) : report();
    });
  }

  void stop_on_errors() {
    if (!solver_.result.errors.empty() && !session_.options_.keep_going) session_.executor_.stop();
  }

  Session& session_;
  CaseSolver solver_;
  std::optional<CaseSearch> search_;
  std::optional<JointSearch> joint_search_;
};

Session::Session(const Pipeline& pipeline, SessionOptions options)
    : pipeline_(pipeline),
      options_(std::move(options)),
      selected_(select_stages(pipeline, options_.only)),
      accounts_(new_accounts(pipeline)),
      finer_accounts_(new_finer_accounts(pipeline)),
      executor_({options_.store, options_.threads, options_.dry_run, options_.interrupt,
                 [this](const Failure& failure) {
                   // All admissions end before one stops the run, so that the first mistake is the
                   // one reported.
                   if (!failure.bad_input && !options_.keep_going &&
                       !failure.stage.ends_with(finer_suffix))
                     executor_.stop();
                 }}) {}

Session::~Session() = default;

RunResult Session::run() {
  // A mistake in the last case should not wait for the first to evolve.
  const bool several = pipeline_.case_count() > 1 && !options_.only_case && !options_.dry_run;
  if (options_.admission_only || several) pass(true);
  if (!options_.admission_only && !executor_.is_stopping()) pass(false);
  result_.warnings = idle_parameter_warnings(pipeline_);
  return std::move(result_);
}

Accounts Session::total_accounts() const {
  Accounts totals = new_accounts(pipeline_);
  for (std::size_t i = 0; i < totals.size(); ++i) {
    for (const auto tally : {&Account::computed, &Account::shared, &Account::cached,
                             &Account::missing, &Account::undecided, &Account::nanoseconds})
      *totals[i].*tally = *accounts_[i].*tally + *finer_accounts_[i].*tally;
  }
  return totals;
}

void Session::pass(bool admission_only) {
  admission_only_ = admission_only;
  executor_.run([&] {
    result_.cases.assign(pipeline_.case_count(), {});
    for (CaseResult& result : result_.cases) result.stages.resize(pipeline_.stages().size());
    runs_.clear();
    runs_.resize(pipeline_.case_count());
    next_case_ = options_.only_case.value_or(0);
    cases_done_ = 0;
    Graph none;
    for (int lane = 0; lane < options_.threads; ++lane)
      executor_.launch(none, {}, [&] { start_next_case(); });
  });
}

void Session::start_next_case() {
  const std::size_t index = next_case_++;
  if (index > options_.only_case.value_or(pipeline_.case_count() - 1) || executor_.is_stopping())
    return;
  // A case waits for the one before it only because the threads are few.
  Executor::start_new_chain();
  runs_[index] = std::make_unique<CaseRun>(*this, index);
  runs_[index]->start();
}

}  // namespace nullflow
