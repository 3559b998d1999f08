#include "engine/graph/executor.hpp"

#include <algorithm>

#include "cache/platform/brief_lock.hpp"
#include "cache/store.hpp"
#include "engine/graph/growth.hpp"
#include "engine/graph/late_write.hpp"
#include "engine/graph/slots.hpp"
#include "engine/graph/stopwatch.hpp"
#include "engine/graph/values_aside.hpp"
#include "engine/support/errors.hpp"
#include "engine/support/parallel.hpp"

namespace nullflow {
namespace {

/// Slot::chain for the callback of `launch` that this thread is in.
thread_local double callback_chain = 0;

constexpr std::hash<Digest> short_hash;

Failure describe_current_exception(const std::string& stage) {
  try {
    throw;
  } catch (const Inadmissible& error) {
    return {true, stage, error.key(), error.what()};
  } catch (const std::bad_alloc&) {
    return {false, stage, "", "out of memory; use fewer threads (-j) or a smaller problem"};
  } catch (const std::exception& error) {
    return {false, stage, "", error.what()};
  }
}

}  // namespace

Executor::Executor(const Options& options)
    : options_(options), flow_(options.threads), aside_(std::make_shared<ValuesAside>()) {}

bool Executor::is_stopping() const {
  return stopped_ || lost_ || (options_.interrupt != nullptr && *options_.interrupt != 0);
}

void Executor::run(const std::function<void()>& start) {
  constexpr int patience = 4;
  for (int attempt = 1;; ++attempt) {
    twins_.clear();
    flow_.run([&] {
      callback_chain = longest_chain_;
      start();
    });
    if (!lost_.exchange(false) || is_stopping()) return;
    // Something keeps deleting the store: finish in memory.
    trust_store_ = trust_store_ && attempt < patience;
    if (options_.store != nullptr) options_.store->flush();
  }
}

double Executor::parallelism() const { return longest_chain_ > 0 ? work_ / longest_chain_ : 1; }

void Executor::start_new_chain() { callback_chain = 0; }

double Executor::prolonged(double chain, const Stopwatch& watch) {
  const double seconds = watch.busy_seconds();
  work_ += seconds;
  chain += seconds;
  double longest = longest_chain_;
  while (longest < chain && !longest_chain_.compare_exchange_weak(longest, chain)) {
  }
  return chain;
}

void Executor::launch(Graph& graph, const Slots& targets, std::function<void()> then) {
  const double chain = callback_chain;
  std::vector<Task> tasks = graph.take(targets);
  {
    const std::lock_guard lock(mutex_);
    for (const Task& task : tasks) accounts_.insert(task.account);
  }
  start(std::move(tasks), chain);
  flow_.add(targets, {}, [=, this, then = std::move(then)](const Flow::Pending&) {
    callback_chain = longest_chain(targets, chain);
    try {
      then();
    } catch (const ValueLost&) {
      lost_ = true;
    }
  });
}

void Executor::start(std::vector<Task> tasks, double chain) {
  for (Task& taken : tasks) {
    taken.chain = chain;
    if (taken.share > 0) taken.account->planned += taken.share;
    // A hit whose inputs are known already needs no place in the flow graph.
    if (options_.store != nullptr && flow_.have_ended(taken.inputs) &&
        worst_of(taken.inputs) == nullptr && take_from_store(taken, taken.key()))
      continue;
    const auto task = std::make_shared<Task>(std::move(taken));
    // The node owns the task, and cannot start before `add` has read these lists.
    flow_.add(task->inputs, task->outputs,
              [this, task](const Flow::Pending& node) { visit(task, node); });
  }
}

std::shared_ptr<const Failure> Executor::take_exception(const Account& account) {
  try {
    throw;
  } catch (const ValueLost&) {
    lost_ = true;
    return nullptr;
  } catch (const std::exception&) {
    auto failure = std::make_shared<const Failure>(describe_current_exception(account.stage));
    if (options_.on_failure) options_.on_failure(*failure);
    return failure;
  }
}

void Executor::visit(const TaskPointer& task, const Flow::Pending& node) {
  if (const Slot* input = worst_of(task->inputs)) {
    if (input->state == Slot::State::undecided) ++task->account->undecided;
    return end_without_values(*task, input->state, input->failure, node);
  }
  if (is_stopping()) return end_without_values(*task, Slot::State::abandoned, nullptr, node);
  task->chain = longest_chain(task->inputs, task->chain);
  const Stopwatch watch;
  try {
    resolve(task, node, watch);
  } catch (const std::exception&) {
    const std::shared_ptr<const Failure> failure = take_exception(*task->account);
    end_without_values(*task, failure ? Slot::State::failed : Slot::State::abandoned, failure,
                       node);
  }
  task->account->nanoseconds += watch.elapsed_nanoseconds();
}

bool Executor::take_from_store(Task& task, const Digest& key) {
  if (options_.store == nullptr || !trust_store_) return false;
  const std::optional<std::vector<Digest>> known = options_.store->find(key, task.type.retention);
  if (!known || known->size() < task.outputs.size()) return false;
  const References references = known->size() == task.outputs.size()
                                    ? nullptr
                                    : std::make_shared<const std::vector<Digest>>(
                                          known->begin() + std::ssize(task.outputs), known->end());
  const double chain = longest_chain(task.inputs, task.chain);
  for (std::size_t i = 0; i < task.outputs.size(); ++i) {
    task.outputs[i]->chain = chain;
    task.outputs[i]->references = references;
    task.outputs[i]->state = Slot::State::ready;
    task.outputs[i]->digest = (*known)[i];
    task.outputs[i]->store = options_.store;
  }
  count_found(task, key);
  return true;
}

void Executor::resolve(const TaskPointer& task, const Flow::Pending& node, const Stopwatch& watch) {
  const Digest key = task->key();
  if (follow_twin(task, key, node)) return;
  if (take_from_store(*task, key)) {
    flow_.finish(node, task->outputs);
  } else if (options_.dry_run) {
    ++task->account->missing;
    end_without_values(*task, Slot::State::undecided, nullptr, node);
  } else if (task->grow) {
    std::make_shared<Growth>(*this, task, key, node)->begin(watch);
  } else {
    compute(*task, key, node, watch);
  }
}

/// Cases and stages often share nodes. A node whose twin is running, or still in use, waits for it.
bool Executor::follow_twin(const TaskPointer& task, const Digest& key, const Flow::Pending& node) {
  if (task->type.retention == Retention::intermediate) return false;
  Slots twin;
  {
    const auto lock = brief_lock(mutex_);
    // A weak pointer keeps its slot's storage, so the dead go whenever the table would grow.
    if (twins_.size() >= twins_.bucket_count()) {
      std::erase_if(twins_, [](const auto& entry) {
        return std::ranges::any_of(entry.second, [](const auto& slot) { return slot.expired(); });
      });
      twins_.reserve(2 * twins_.size());
    }
    auto& known = twins_[key];
    for (const auto& output : known) twin.push_back(output.lock());
    if (twin.empty() || std::ranges::count(twin, nullptr) > 0) {
      known.assign(task->outputs.begin(), task->outputs.end());
      return false;
    }
  }
  flow_.add(twin, {}, [=, this](const Flow::Pending&) {
    adopt(task->outputs, twin, task->chain);
    if (twin.front()->state == Slot::State::ready) count_found(*task, key);
    if (twin.front()->state == Slot::State::undecided) ++task->account->missing;
    flow_.finish(node, task->outputs);
  });
  return true;
}

void Executor::compute(Task& task, const Digest& key, const Flow::Pending& node,
                       const Stopwatch& watch) {
  const bool is_result = task.type.retention == Retention::result;
  for (const auto& input : task.inputs) {
    if (!is_result) input->stays_loaded = true;
  }
  std::vector<Computed> values;
  std::vector<Blob> blobs;
  Flow::isolated([&] {
    values = task.compute();
    for (const Computed& value : values) {
      const auto across_threads = [&](int count, const auto& body) {
        parallel_each(count, {.streamed = value.bytes.size()}, body);
      };
      blobs.push_back(
          {content_digest(value.bytes, task.type.retention, across_threads), value.bytes});
    }
  });
  task.compute = nullptr;
  task.inputs.clear();
  for (std::size_t i = 0; i < values.size(); ++i) {
    Slot& output = *task.outputs.at(i);
    output.state = Slot::State::ready;
    output.digest = blobs[i].digest;
    output.store = options_.store;
    output.shared = output.held = std::move(values[i].object);
    output.references = values[i].references;
  }
  count_computed(task, key);
  const auto store = [&] {
    return options_.store != nullptr && options_.store->put(key, digests_of(task.outputs), blobs,
                                                            task.type.retention, task.lease.get());
  };
  // Readers need not wait for the disk to take an intermediate, or a long result.
  constexpr std::size_t long_result = 256 << 10;
  const bool is_written_later = is_result && options_.store != nullptr && trust_store_ &&
                                values[0].bytes.size() > long_result;
  const bool stored = is_result && !is_written_later && store() && trust_store_;
  const double chain = prolonged(task.chain, watch);
  std::vector<LateWrite> writes;
  for (std::size_t i = 0; i < values.size(); ++i) {
    Slot& output = *task.outputs[i];
    output.chain = chain;
    output.computed = true;
    // A result leaves memory, unless it names others, since the store may have refused those.
    if (output.references) continue;
    if (is_written_later) {
      writes.emplace_back(output, values[i].bytes);
      continue;
    }
    if (!stored && task.type.read_late) output.read_aside = aside_->put(values[i].bytes);
    if (stored) aside_->hold_awhile(output.held, values[i].bytes.size());
    if (stored || output.read_aside) output.held = nullptr;
  }
  flow_.finish(node, task.outputs);
  if (!is_result) store();
  if (!is_written_later) return;
  const bool was_taken = store();
  for (LateWrite& write : writes) write.end(was_taken, *aside_);
}

void Executor::end_without_values(Task& task, Slot::State state,
                                  const std::shared_ptr<const Failure>& failure,
                                  const Flow::Pending& node) {
  for (const auto& output : task.outputs) {
    output->state = state;
    output->failure = failure;
  }
  flow_.finish(node, task.outputs);
}

/// Call it before the node is stored, where another stage could find it.
void Executor::count_computed(const Task& task, const Digest& key) {
  ++task.account->computed;
  if (task.share > 0) task.account->finished += task.share;
  if (task.type.retention == Retention::intermediate) return;
  const auto lock = brief_lock(mutex_);
  counted_[task.account->stage][short_hash(key)] = true;
}

/// Only the first time that a stage meets it. Which of two stages computes a node that they share
/// is a matter of timing, so it counts as computed for both.
void Executor::count_found(const Task& task, const Digest& key) {
  if (task.share > 0) task.account->finished += task.share;
  const auto lock = brief_lock(mutex_);
  const std::size_t hash = short_hash(key);
  if (task.type.retention == Retention::result &&
      !counted_[task.account->stage].try_emplace(hash, false).second)
    return;
  const auto has_computed = [hash](const auto& stage) {
    const auto met = stage.second.find(hash);
    return met != stage.second.end() && met->second;
  };
  if (std::ranges::any_of(counted_, has_computed)) {
    ++task.account->computed;
    ++task.account->shared;
  } else {
    ++task.account->cached;
  }
}

}  // namespace nullflow
