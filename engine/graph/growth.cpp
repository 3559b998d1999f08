#include "engine/graph/growth.hpp"

#include <algorithm>

#include "cache/store.hpp"
#include "cache/sweep_lease.hpp"
#include "engine/graph/scope.hpp"
#include "engine/graph/slots.hpp"
#include "engine/graph/stopwatch.hpp"

namespace nullflow {

/// What one callback asks for. Only promises take effect before it returns, since other callbacks
/// may fulfil them at once.
class Executor::Growth::Turn final : public Wiring {
 public:
  explicit Turn(Growth& growth) : growth_(growth) {}

  SlotPointer promise() override { return growth_.open_promise(); }
  void fulfil(SlotPointer promised, SlotPointer source) override {
    fulfilments.emplace_back(std::move(promised), std::move(source));
  }
  void when(Slots inputs, Callback callback) override {
    waits.emplace_back(std::move(inputs), std::move(callback));
  }
  void when_idle(Callback callback) override {
    const std::lock_guard lock(growth_.mutex_);
    growth_.at_idle_.push_back(std::move(callback));
    has_idle_callback = true;
  }
  void advance(double share) override {
    const std::lock_guard lock(growth_.mutex_);
    Task& task = *growth_.task_;
    const double done = std::min(share, task.share);
    task.share -= done;
    task.account->finished += done;
  }

  Graph graph;
  std::vector<std::pair<SlotPointer, SlotPointer>> fulfilments;
  std::vector<std::pair<Slots, Callback>> waits;
  bool has_idle_callback = false;

 private:
  Growth& growth_;
};

void Executor::Growth::begin(const Stopwatch& watch) {
  take_turn(nullptr, task_->chain, watch);
  leave();
}

/// Without a callback, it is the turn of the node's function.
void Executor::Growth::take_turn(const Wiring::Callback& callback, double chain,
                                 const Stopwatch& watch) {
  Turn turn(*this);
  try {
    // Counting the owners of one account would pass it from core to core at every node.
    const std::shared_ptr<Account> account(std::shared_ptr<void>(), task_->account.get());
    Scope scope = Scope(turn.graph, account, &turn).as_part(task_->unit);
    Flow::isolated([&] {
      if (callback) return callback(scope);
      adopted_ = std::exchange(task_->grow, nullptr)(scope);
      task_->inputs.clear();
    });
  } catch (const std::exception&) {
    const std::shared_ptr<const Failure> failure = executor_.take_exception(*task_->account);
    return give_up(failure ? Slot::State::failed : Slot::State::abandoned, failure);
  }
  chain = executor_.prolonged(chain, watch);
  {
    const std::lock_guard lock(mutex_);
    chain_ = std::max(chain_, chain);
    hand_on_shares(turn.graph);
  }
  // Where callbacks follow, any node may yet be needed.
  const bool is_whole =
      !callback && turn.waits.empty() && turn.fulfilments.empty() && !turn.has_idle_callback;
  std::vector<Task> children = is_whole ? turn.graph.take(adopted_) : turn.graph.take_all();
  lend_lease(children);
  executor_.start(std::move(children), chain);
  for (const auto& [promised, source] : turn.fulfilments) {
    if (!source) {
      keep_promise(promised, nullptr, chain);
      continue;
    }
    await({source}, chain, [this, promised = promised, source = source](double reached) {
      keep_promise(promised, source, reached);
    });
  }
  for (auto& [inputs, next] : turn.waits) await_callback(inputs, chain, std::move(next));
}

void Executor::Growth::hand_on_shares(const Graph& graph) {
  for (const Task& child : graph.tasks()) {
    const double handed_on = std::min(child.share, task_->share);
    if (handed_on == 0) continue;
    task_->share -= handed_on;
    task_->account->planned -= handed_on;
  }
}

void Executor::Growth::lend_lease(std::vector<Task>& children) {
  if (executor_.options_.store == nullptr) return;
  const std::lock_guard lock(mutex_);
  for (Task& child : children) {
    if (child.type.retention != Retention::intermediate) continue;
    if (!lease_) lease_ = std::make_shared<SweepLease>();
    child.lease = lease_;
  }
}

void Executor::Growth::await(const Slots& inputs, double chain, std::function<void(double)> then) {
  {
    const std::lock_guard lock(mutex_);
    ++busy_;
  }
  executor_.flow_.add(inputs, {},
                      [=, self = shared_from_this(), then = std::move(then)](const Flow::Pending&) {
                        if (const Slot* input = worst_of(inputs)) {
                          self->give_up(input->state, input->failure);
                        } else {
                          then(longest_chain(inputs, chain));
                        }
                        self->leave();
                      });
}

void Executor::Growth::await_callback(const Slots& inputs, double chain,
                                      Wiring::Callback callback) {
  await(inputs, chain, [this, callback = std::move(callback)](double reached) {
    if (executor_.is_stopping()) return give_up(Slot::State::abandoned, nullptr);
    {
      const std::lock_guard lock(mutex_);
      if (state_ != Slot::State::ready) return;
    }
    const Stopwatch watch;
    take_turn(callback, reached, watch);
    task_->account->nanoseconds += watch.elapsed_nanoseconds();
  });
}

void Executor::Growth::leave() {
  std::unique_lock lock(mutex_);
  if (--busy_ > 0) return;
  const std::vector<Wiring::Callback> callbacks = std::exchange(at_idle_, {});
  const double chain = chain_;
  if (callbacks.empty() || state_ != Slot::State::ready) {
    lock.unlock();
    return conclude(chain);
  }
  lock.unlock();
  await_callback({}, chain, [callbacks](const Scope& scope) {
    for (const Wiring::Callback& callback : callbacks) callback(scope);
  });
}

/// No callback is left, so nothing else touches this object.
void Executor::Growth::conclude(double chain) {
  if (!promises_.empty()) {
    give_up(Slot::State::failed,
            std::make_shared<const Failure>(
                Failure{false, task_->account->stage, "", "a promise was never fulfilled"}));
  }
  if (state_ == Slot::State::abandoned && lease_) lease_->outlast_the_run();
  if (state_ != Slot::State::ready)
    return executor_.end_without_values(*task_, state_, failure_, node_);
  const auto adopt_outputs = [this, chain] {
    adopt(task_->outputs, adopted_, chain);
    if (worst_of(adopted_) == nullptr) {
      executor_.count_computed(*task_, key_);
      if (Store* store = executor_.options_.store)
        store->put(key_, digests_of(adopted_), {}, task_->type.retention);
    }
    executor_.flow_.finish(node_, task_->outputs);
  };
  executor_.flow_.add(adopted_, {},
                      [=, self = shared_from_this()](const Flow::Pending&) { adopt_outputs(); });
}

std::shared_ptr<Slot> Executor::Growth::open_promise() {
  auto slot = std::make_shared<Slot>();
  const std::lock_guard lock(mutex_);
  if (state_ == Slot::State::ready) {
    promises_.emplace(slot, executor_.flow_.hold({slot}));
  } else {
    slot->state = state_;
    slot->failure = failure_;
  }
  return slot;
}

void Executor::Growth::keep_promise(const SlotPointer& promised, const SlotPointer& source,
                                    double chain) {
  std::unique_lock lock(mutex_);
  const auto open = promises_.extract(promised);
  lock.unlock();
  if (open.empty()) return;  // It was given up.
  if (source) {
    adopt({promised}, {source}, chain);
  } else {
    promised->state = Slot::State::ready;
    promised->chain = chain;
  }
  executor_.flow_.finish(open.mapped(), {promised});
}

void Executor::Growth::give_up(Slot::State state, const std::shared_ptr<const Failure>& failure) {
  std::unique_lock lock(mutex_);
  if (state_ != Slot::State::failed) std::tie(state_, failure_) = std::pair(state, failure);
  const auto open = std::exchange(promises_, {});
  lock.unlock();
  for (const auto& [promised, producer] : open) {
    promised->state = state;
    promised->failure = failure;
    executor_.flow_.finish(producer, {promised});
  }
}

}  // namespace nullflow
