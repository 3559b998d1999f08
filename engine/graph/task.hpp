#pragma once

#include <atomic>
#include <functional>
#include <memory>
#include <mutex>
#include <string>
#include <utility>
#include <vector>

#include "cache/digest.hpp"

// The untyped form of a graph, shared by the code that builds one and the code that runs it.

namespace nullflow {

class Scope;
class Store;
class SweepLease;
struct FlowNode;

/// What all nodes that run the same function have in common.
struct NodeType {
  std::string_view name;
  std::string_view code;  ///< The fingerprint of the sources that it depends on.
  Retention retention = Retention::result;
  /// Nodes that judge the user's input run before all others, in every case of a scan.
  bool admission = false;
  /// Its readers come much later, so without a store its large values wait in a temporary file.
  bool read_late = false;
};

struct Failure {
  bool bad_input = false;
  std::string stage;
  std::string key;  ///< The key of that stage to point at, or empty.
  std::string cause;
};

/// The tally of one stage's nodes.
struct Account {
  std::string stage;
  std::atomic<std::uint64_t> computed = 0;
  std::atomic<std::uint64_t> shared =
      0;  ///< Those of the computed that another stage got to first.
  std::atomic<std::uint64_t> cached = 0;
  std::atomic<std::uint64_t> missing = 0;    ///< In a dry run: would be computed.
  std::atomic<std::uint64_t> undecided = 0;  ///< In a dry run: wait on a missing input.
  std::atomic<std::uint64_t> nanoseconds = 0;
  /// The shares of the work (see Scope::with_share) that have been launched, and that have ended.
  std::atomic<double> planned = 0;
  std::atomic<double> finished = 0;
};

/// A value's bytes are no longer in the store; the graph must be run again to remake it.
class ValueLost : public std::exception {};

/// The stored values that a value names through a Ref. Null if there are none.
using References = std::shared_ptr<const std::vector<Digest>>;

/// One output of a node. Its digest travels along the edges; its bytes are loaded only on demand.
struct Slot {
  enum class State { pending, ready, undecided, failed, abandoned };
  using Object = std::shared_ptr<const void>;

  /// The value, from memory or else from the store. Throws ValueLost.
  Object load(Object (*parse)(std::string_view));

  // Set by the executor before any reader starts.
  State state = State::pending;
  Digest digest;
  std::shared_ptr<const Failure> failure;
  Store* store = nullptr;
  std::atomic<FlowNode*> producer = nullptr;  ///< Cleared under `mutex`, when it ends.

  /// Intermediates read the same few inputs again and again; those stay loaded while the slot
  /// lives.
  std::atomic<bool> stays_loaded = false;
  std::mutex mutex;                  // guards the next two
  Object held;                       ///< Unless the store has it.
  std::weak_ptr<const void> shared;  ///< While any reader holds it.

  References references;
  /// Reads the bytes back, if they have left memory for somewhere other than the store.
  std::function<std::string()> read_aside;

  /// The seconds along the longest chain of computed nodes that ends in this value.
  double chain = 0;
  bool computed = false;  ///< By a node of this run, and not found in the store.
};

/// A ready slot whose value is in no store.
std::shared_ptr<Slot> held_slot(const Digest& digest, Slot::Object value);

/// Write a ready slot into the value that is being serialised, and read one back.
void save_reference(const Slot& slot);
std::shared_ptr<Slot> load_reference(const Digest& digest);
/// Those that this thread has saved since it last asked.
References take_saved_references();

using Slots = std::vector<std::shared_ptr<Slot>>;

struct Computed {
  Slot::Object object;
  std::shared_ptr<void> buffer;
  std::string_view bytes;  ///< The object serialised, in that buffer.
  References references = nullptr;
};

/// A node. It either computes its outputs, or grows the graph by nodes whose outputs it adopts.
struct Task {
  NodeType type;
  std::string parameters;
  Slots inputs;
  Slots outputs;
  std::shared_ptr<Account> account;
  std::function<std::vector<Computed>()> compute;
  std::function<Slots(Scope&)> grow;
  double share = 0;  ///< Of its stage's work.
  double unit = 1;   ///< What a share of 1 stands for among the nodes that it adds.
  double chain = 0;  ///< Slot::chain, up to the moment when the node was added.
  std::shared_ptr<SweepLease> lease = nullptr;  ///< Of the growing node that added an intermediate.

  /// SHA-256 of the type, the code, the parameters and the contents of the inputs.
  [[nodiscard]] Digest key() const;
};

/// What a growing node can do besides adding nodes. Scope has the typed form of each call.
class Wiring {
 public:
  using Callback = std::function<void(const Scope&)>;

  virtual ~Wiring() = default;
  virtual std::shared_ptr<Slot> promise() = 0;
  /// `source` is null for a signal.
  virtual void fulfil(std::shared_ptr<Slot> promised, std::shared_ptr<Slot> source) = 0;
  virtual void when(Slots inputs, Callback callback) = 0;
  virtual void when_idle(Callback callback) = 0;
  virtual void advance(double share) = 0;
};

/// Nodes that have not been launched, each after those that it reads.
class Graph {
 public:
  void add(Task task) { tasks_.push_back(std::move(task)); }
  [[nodiscard]] const std::vector<Task>& tasks() const { return tasks_; }

  /// Removes and returns the nodes that `targets` depend on.
  std::vector<Task> take(const Slots& targets);
  std::vector<Task> take_all() { return std::exchange(tasks_, {}); }
  /// The outputs of the admission nodes among those.
  [[nodiscard]] Slots admissions(const Slots& targets) const;

 private:
  [[nodiscard]] std::vector<bool> needed_for(const Slots& targets) const;

  std::vector<Task> tasks_;
};

}  // namespace nullflow
