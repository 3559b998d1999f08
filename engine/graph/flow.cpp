#include "engine/graph/flow.hpp"

#include <oneapi/tbb/flow_graph.h>
#include <oneapi/tbb/global_control.h>
#include <oneapi/tbb/info.h>

#include <algorithm>
#include <optional>

#include "cache/platform/thread_sanitizer.hpp"
#include "engine/support/core_line.hpp"
#include "engine/support/grants.hpp"

namespace nullflow {

using tbb::flow::continue_msg;

/// `ended` is apart from `body` because a node that grows the graph ends after its body returns.
struct FlowNode : std::enable_shared_from_this<FlowNode> {
  struct Start {
    FlowNode* node;
    // ThreadSanitizer cannot know yet that this thread may read `node`.
    __attribute__((no_sanitize("thread"))) void operator()(continue_msg /*signal*/) const {
      note_taken_over(node);
      node->run();
    }
  };

  FlowNode(tbb::flow::graph& graph, std::function<void(const Flow::Pending&)> runner)
      : owner(&graph), body(graph, 1, Start{this}), ended(graph), runner(std::move(runner)) {}

  void run() {
    runner(std::exchange(self, nullptr));
    note_handed_over(owner);
  }

  const tbb::flow::graph* owner;
  tbb::flow::continue_node<continue_msg> body;  ///< Its one extra predecessor is the end of wiring.
  tbb::flow::broadcast_node<continue_msg> ended;
  std::function<void(const Flow::Pending&)> runner;
  std::function<void(const Flow::Pending&)> work;
  Flow::Pending self;  ///< Until the body starts.
  /// They stay out of the pool until their edges to this node are removed.
  std::vector<Flow::Pending> predecessors;
};

struct Flow::State {
  explicit State(int threads)
      : control(tbb::global_control::max_allowed_parallelism, threads),
        arena(threads),
        pools(threads) {}
  State(const State&) = delete;
  State& operator=(const State&) = delete;
  /// Nodes that never ran still hold others, which go back to the pool as they are let go.
  ~State() {
    for (const std::unique_ptr<FlowNode>& node : nodes) {
      node->work = nullptr;
      node->predecessors.clear();
      node->self = nullptr;
    }
  }

  /// oneTBB touches a node after signalling it and after running it, so none is destroyed while
  /// the graph runs. One that nobody holds any longer is used again.
  Pending take_node() {
    return {idle_node(), [this](FlowNode* unused) {
              Pool& pool = pools[own_pool()];
              const std::lock_guard lock(pool.mutex);
              pool.idle.push_back(unused);
            }};
  }

  [[nodiscard]] std::size_t own_pool() const {
    return static_cast<std::size_t>(tbb::this_task_arena::current_thread_index()) % pools.size();
  }

  FlowNode* idle_node() {
    const std::size_t own = own_pool();
    for (std::size_t k = 0; k < pools.size(); ++k) {
      Pool& pool = pools[(own + k) % pools.size()];
      const std::lock_guard lock(pool.mutex);
      if (pool.idle.empty()) continue;
      FlowNode* const node = pool.idle.back();
      pool.idle.pop_back();
      return node;
    }
    const std::lock_guard lock(mutex);
    return nodes
        .emplace_back(std::make_unique<FlowNode>(*graph, std::bind_front(&State::run, this)))
        .get();
  }

  void run(const Pending& node) {
    for (const Pending& before : node->predecessors) {
      note_taken_over(&before->ended);
      tbb::flow::remove_edge(before->ended, node->body);
    }
    node->predecessors.clear();
    try {
      std::exchange(node->work, nullptr)(node);
    } catch (...) {
      const std::lock_guard lock(mutex);
      escaped = std::current_exception();
    }
  }

  tbb::global_control control;  // allows more threads than cores
  tbb::task_arena arena;
  std::optional<tbb::flow::graph> graph;
  /// One for each thread, so that its lock and its nodes stay with one core.
  struct alignas(apart_for_cores) Pool {
    std::mutex mutex;
    std::vector<FlowNode*> idle;
  };
  std::vector<Pool> pools;
  std::mutex mutex;  // guards the rest
  std::vector<std::unique_ptr<FlowNode>> nodes;
  std::exception_ptr escaped;
};

Flow::Flow(int threads) : state_(std::make_unique<State>(threads)) {}
Flow::~Flow() = default;

void Flow::run(const std::function<void()>& start) {
  state_->arena.execute([&] {
    if (!state_->graph) state_->graph.emplace();
    add({}, {}, [&](const Pending&) { start(); });
    state_->graph->wait_for_all();
    note_taken_over(&*state_->graph);
  });
  if (state_->escaped) std::rethrow_exception(std::exchange(state_->escaped, nullptr));
  if (std::ranges::any_of(state_->nodes, [](const auto& node) { return node->self != nullptr; }))
    throw std::logic_error("the flow graph stopped with nodes that never ran");
}

void Flow::add(const Slots& inputs, const Slots& outputs,
               std::function<void(const Pending&)> body) {
  const Pending node = state_->take_node();
  node->work = std::move(body);
  node->self = node;
  for (const auto& input : inputs) {
    if (input->producer == nullptr) continue;
    // The producer cannot signal its end while this is held.
    const std::lock_guard lock(input->mutex);
    FlowNode* const producer = input->producer;
    if (producer == nullptr ||
        (!node->predecessors.empty() && node->predecessors.back().get() == producer))
      continue;
    tbb::flow::make_edge(producer->ended, node->body);
    node->predecessors.push_back(producer->shared_from_this());
  }
  for (const auto& output : outputs) output->producer = node.get();
  note_handed_over(node.get());
  node->body.try_put({});
}

Flow::Pending Flow::hold(const Slots& outputs) {
  Pending node = state_->take_node();
  for (const auto& output : outputs) output->producer = node.get();
  return node;
}

bool Flow::have_ended(const Slots& slots) {
  return std::ranges::all_of(slots, [](const auto& slot) { return slot->producer == nullptr; });
}

void Flow::finish(const Pending& node, const Slots& outputs) {
  for (const auto& output : outputs) {
    const std::lock_guard lock(output->mutex);
    output->producer = nullptr;
  }
  note_handed_over(&node->ended);
  node->ended.try_put({});
}

void Flow::isolated(const std::function<void()>& work) { tbb::this_task_arena::isolate(work); }

int Flow::default_threads() { return core_grant(tbb::info::default_concurrency()); }

}  // namespace nullflow
