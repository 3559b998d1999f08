#pragma once

#include <unordered_map>
#include <unordered_set>

#include "engine/graph/flow.hpp"
#include "engine/support/core_line.hpp"

namespace nullflow {

class Stopwatch;
class ValuesAside;

/// Runs graphs against the store: a node whose key is known is skipped, and any other is computed
/// and stored. Failure travels along the edges as data, so that no exception crosses oneTBB.
class Executor {
 public:
  struct Options {
    Store* store = nullptr;  ///< Null to keep everything in memory.
    int threads = 1;
    bool dry_run = false;                         ///< Look keys up, and compute nothing.
    const std::atomic<int>* interrupt = nullptr;  ///< Once it is not 0, no node starts.
    std::function<void(const Failure&)> on_failure = nullptr;  ///< Called as soon as a node fails.
  };

  explicit Executor(const Options& options);

  /// Calls `start`, and returns when all that it launched has ended. If a stored value proves lost,
  /// `start` is called again: finished nodes are hits by then, and those that made the value are
  /// not.
  void run(const std::function<void()>& start);

  /// Starts the nodes of `graph` that `targets` need. `then` is called when they are settled, and
  /// may launch more: this is how anything that iterates grows the graph.
  void launch(Graph& graph, const Slots& targets, std::function<void()> then);

  /// Abandons every node that has not started.
  void stop() { stopped_ = true; }
  [[nodiscard]] bool is_stopping() const;

  /// The summed time of the computed nodes over that of their longest chain of dependencies: the
  /// number of cores that the run could use. It is 1 if nothing was computed.
  [[nodiscard]] double parallelism() const;
  /// What the calling callback launches from now on depends on nothing before it.
  static void start_new_chain();

 private:
  class Growth;
  using TaskPointer = std::shared_ptr<Task>;

  /// `chain` is Slot::chain for what added them.
  void start(std::vector<Task> tasks, double chain);
  void visit(const TaskPointer& task, const Flow::Pending& node);
  bool take_from_store(Task& task, const Digest& key);
  void resolve(const TaskPointer& task, const Flow::Pending& node, const Stopwatch& watch);
  bool follow_twin(const TaskPointer& task, const Digest& key, const Flow::Pending& node);
  void compute(Task& task, const Digest& key, const Flow::Pending& node, const Stopwatch& watch);
  /// Call it in a handler. Gives the failure, or null if a lost value only interrupts the work.
  std::shared_ptr<const Failure> take_exception(const Account& account);
  /// Counts the time on the watch as work, and gives the chain that it prolongs.
  double prolonged(double chain, const Stopwatch& watch);
  void end_without_values(Task& task, Slot::State state,
                          const std::shared_ptr<const Failure>& failure, const Flow::Pending& node);
  void count_computed(const Task& task, const Digest& key);
  void count_found(const Task& task, const Digest& key);

  Options options_;
  Flow flow_;
  std::shared_ptr<ValuesAside> aside_;
  std::atomic<bool> stopped_ = false;
  std::atomic<bool> lost_ = false;
  bool trust_store_ = true;
  // All threads write these, so they share no line of the processor's cache with the rest.
  alignas(apart_for_cores) std::atomic<double> work_ = 0;
  std::atomic<double> longest_chain_ = 0;

  alignas(apart_for_cores) std::mutex mutex_;  // guards the rest
  /// Of the nodes that were launched. Those that grow from them use these without owning them.
  std::unordered_set<std::shared_ptr<Account>> accounts_;
  std::unordered_map<Digest, std::vector<std::weak_ptr<Slot>>> twins_;
  /// The results that each stage has met, and whether it computed them. They are only counted, and
  /// are many, so a key is cut to its short hash.
  std::unordered_map<std::string, std::unordered_map<std::size_t, bool>> counted_;
};

}  // namespace nullflow
