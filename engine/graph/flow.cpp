#include "engine/graph/flow.hpp"

#include <oneapi/tbb/enumerable_thread_specific.h>
#include <oneapi/tbb/flow_graph.h>
#include <oneapi/tbb/global_control.h>
#include <oneapi/tbb/info.h>

#include <algorithm>
#include <optional>
#include <unordered_set>

#include "engine/support/text.hpp"

namespace nullflow {

using tbb::flow::continue_msg;

/// `ended` is apart from `body` because a node that grows the graph ends after its body returns.
struct FlowNode {
  template <class Body>
  FlowNode(tbb::flow::graph& graph, Body run) : body(graph, 1, run), ended(graph) {}

  tbb::flow::continue_node<continue_msg> body;  ///< Its one extra predecessor is the end of wiring.
  tbb::flow::broadcast_node<continue_msg> ended;
  std::function<void(const Flow::Pending&)> work;
  Flow::Pending self;  ///< Until the body starts.
};

struct Flow::State {
  explicit State(int threads)
      : control(tbb::global_control::max_allowed_parallelism, threads), arena(threads) {}

  tbb::global_control control;  // allows more threads than cores
  tbb::task_arena arena;
  std::optional<tbb::flow::graph> graph;
  /// oneTBB touches a node after its body returns, so each thread keeps its last one alive.
  tbb::enumerable_thread_specific<Pending> last_run;
  std::atomic<std::int64_t> unstarted = 0;
  std::mutex wiring;  // guards Slot::producer and `escaped`
  std::exception_ptr escaped;
};

Flow::Flow(int threads) : state_(std::make_unique<State>(threads)) {}
Flow::~Flow() = default;

void Flow::run(const std::function<void()>& start) {
  state_->arena.execute([&] {
    state_->graph.emplace();
    add({}, {}, [&](const Pending&) { start(); });
    state_->graph->wait_for_all();
  });
  state_->last_run.clear();
  if (state_->escaped) std::rethrow_exception(std::exchange(state_->escaped, nullptr));
  if (state_->unstarted != 0)
    throw std::logic_error("the flow graph stopped with nodes that never ran");
}

void Flow::add(const Slots& inputs, const Slots& outputs,
               std::function<void(const Pending&)> body) {
  // The node's body needs the node's address, which is known only once it is built.
  const auto address = std::make_shared<FlowNode*>();
  const auto node =
      std::make_shared<FlowNode>(*state_->graph, [state = state_.get(), address](continue_msg) {
        const Pending self = std::move((*address)->self);
        state->last_run.local() = self;
        --state->unstarted;
        try {
          std::exchange(self->work, nullptr)(self);
        } catch (...) {
          const std::lock_guard lock(state->wiring);
          state->escaped = std::current_exception();
        }
      });
  *address = node.get();
  node->work = std::move(body);
  node->self = node;
  ++state_->unstarted;
  {
    const std::lock_guard lock(state_->wiring);
    std::unordered_set<FlowNode*> producers{nullptr};
    for (const auto& input : inputs) {
      if (producers.insert(input->producer).second)
        tbb::flow::make_edge(input->producer->ended, node->body);
    }
    for (const auto& output : outputs) output->producer = node.get();
  }
  node->body.try_put({});
}

bool Flow::have_ended(const Slots& slots) {
  const std::lock_guard lock(state_->wiring);
  return std::ranges::all_of(slots, [](const auto& slot) { return slot->producer == nullptr; });
}

void Flow::finish(const Pending& node, const Slots& outputs) {
  {
    const std::lock_guard lock(state_->wiring);
    for (const auto& output : outputs) output->producer = nullptr;
  }
  node->ended.try_put({});
}

void Flow::isolated(const std::function<void()>& work) { tbb::this_task_arena::isolate(work); }

int Flow::default_threads() {
  const int available = tbb::info::default_concurrency();
  const char* granted = std::getenv("SLURM_CPUS_PER_TASK");
  if (granted == nullptr) granted = std::getenv("SLURM_CPUS_ON_NODE");
  const double count = granted != nullptr ? parse_number(granted).value_or(available) : available;
  return static_cast<int>(std::clamp<double>(count, 1, available));
}

}  // namespace nullflow
