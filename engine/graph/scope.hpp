#pragma once

#include <stdexcept>
#include <tuple>
#include <type_traits>

#include "engine/graph/serial.hpp"
#include "engine/graph/task.hpp"

namespace nullflow {

/// Not make_shared: a slot's weak pointer would then keep the value's storage for the whole run.
template <class T>
std::shared_ptr<const T> held_apart(T value) {
  return std::make_unique<const T>(std::move(value));
}

/// An edge of the graph that will carry a T.
template <class T>
class Port {
 public:
  Port() = default;
  explicit Port(std::shared_ptr<Slot> slot) : slot_(std::move(slot)) {}

  [[nodiscard]] const std::shared_ptr<Slot>& slot() const { return slot_; }

  /// The value. Call it only inside a node that has this port among its inputs.
  [[nodiscard]] std::shared_ptr<const T> load() const {
    return std::static_pointer_cast<const T>(slot_->load(
        [](std::string_view bytes) -> Slot::Object { return held_apart(from_bytes<T>(bytes)); }));
  }

 private:
  std::shared_ptr<Slot> slot_;
};

template <class T>
using Ports = std::vector<Port<T>>;

/// A port as a value, so that a node's result can name any number of other results. Given to a node
/// as an input, it arrives as itself and is not loaded. A node is a hit only while the store also
/// holds all that its results name.
template <class T>
struct Ref {
  Port<T> port;

  void save(cereal::BinaryOutputArchive& archive) const {
    save_reference(*port.slot());
    archive.saveBinary(port.slot()->digest.bytes.data(), sizeof(Digest));
  }
  void load(cereal::BinaryInputArchive& archive) {
    Digest digest;
    archive.loadBinary(digest.bytes.data(), sizeof(Digest));
    port = Port<T>(load_reference(digest));
  }
};

/// A function as a node's parameter. `identity` stands for it in the key, and so must cover its
/// code and all that it captures.
template <class Signature>
struct Keyed {
  std::string identity;
  std::function<Signature> call;

  void save(cereal::BinaryOutputArchive& archive) const { archive(identity); }
};

/// How a node sees a list of inputs: each is loaded when asked for, and freed when let go.
template <class T>
class Inputs {
 public:
  explicit Inputs(const Ports<T>& ports) : ports_(ports) {}

  [[nodiscard]] std::size_t size() const { return ports_.size(); }
  std::shared_ptr<const T> operator[](std::size_t i) const { return ports_.at(i).load(); }

 private:
  const Ports<T>& ports_;
};

/// For node types that take none.
struct NoParameters {
  template <class Archive>
  void serialize(Archive& /*archive*/) {}
};

/// What a port carries when only its moment matters. It cannot be loaded.
struct Signal {};

/// Where a stage, or a growing node, adds nodes. A node's function captures nothing, so all that it
/// can read is in its key.
class Scope {
 public:
  Scope(Graph& graph, std::shared_ptr<Account> account, Wiring* wiring = nullptr)
      : graph_(&graph), account_(std::move(account)), wiring_(wiring) {}

  /// Adds its nodes here, but counts them, and their failures, for the stage of `other`.
  [[nodiscard]] Scope on_behalf_of(const Scope& other) const {
    return {*graph_, other.account_, wiring_};
  }

  /// Each node added through the result stands for this much of its stage's work, for progress. A
  /// growing node hands on as much as it gives to the nodes that it adds.
  [[nodiscard]] Scope with_share(double share) const {
    Scope scope = *this;
    scope.share_ = share * unit_;
    return scope;
  }
  /// The shares given through the result, and by all nodes that grow from it, are of this part of
  /// the work.
  [[nodiscard]] Scope as_part(double part) const {
    Scope scope = *this;
    scope.unit_ *= part;
    return scope;
  }

  /// Adds a node that returns `function(parameters, values...)`. A Port<T> arrives as a const T&
  /// and Ports<T> as Inputs<T>. A function that returns a tuple gives a tuple of ports, hashed
  /// apart.
  template <class Function, class Parameters, class... In>
  auto add(const NodeType& type, Function function, const Parameters& parameters,
           const In&... inputs) const {
    static_assert(captures_nothing<Function>);
    using Result = decltype(function(parameters, *loaded(inputs)...));
    Task task = new_task(type, parameters, inputs...);
    task.compute = [=] { return computed(function(parameters, *loaded(inputs)...)); };
    auto ports = new_ports(task, std::type_identity<typename PortsFor<Result>::type>());
    graph_->add(std::move(task));
    return ports;
  }

  /// Adds a node whose value is known already, so that it is stored and can be read like any other.
  template <class T>
  Port<T> constant(const NodeType& type, T value) const {
    std::vector<Computed> known = computed(std::move(value));
    Task task = new_task(type, sha256(known[0].bytes).bytes);
    task.compute = [known = std::move(known)]() mutable { return std::move(known); };
    Port<T> port = new_ports(task, std::type_identity<Port<T>>());
    graph_->add(std::move(task));
    return port;
  }

  /// Adds a node that calls `function(scope, parameters, ports...)` once its inputs are known. That
  /// may load them and add further nodes, and returns the ports that stand for this node's outputs.
  /// The outcome is cached under this node's key, so a finished iteration is found in one look-up.
  template <class Function, class Parameters, class... In>
  auto grow(const NodeType& type, Function function, const Parameters& parameters,
            const In&... inputs) const {
    static_assert(captures_nothing<Function>);
    using Result = decltype(function(*this, parameters, inputs...));
    Task task = new_task(type, parameters, inputs...);
    task.grow = [=](Scope& inner) {
      Slots adopted;
      collect(adopted, function(inner, parameters, inputs...));
      return adopted;
    };
    auto ports = new_ports(task, std::type_identity<Result>());
    graph_->add(std::move(task));
    return ports;
  }

  // The rest is for a growing node that learns its own shape as its nodes end. Its callbacks have
  // no keys and run side by side, so what they add must follow from the node's parameters and
  // inputs alone, in any order. They may share only ports that are ready or promised. If a port
  // that one awaits fails, or one throws, no more of them start and the growing node fails.

  /// Like `add`, for a value that costs less to make again than to store. It is made at once, from
  /// inputs that are ready, and is no node: it lives in memory only, and its key stands for it.
  template <class Function, class Parameters, class... In>
  auto derive(const NodeType& type, Function function, const Parameters& parameters,
              const In&... inputs) const {
    static_assert(captures_nothing<Function>);
    return held_ports(new_task(type, parameters, inputs...).key(),
                      function(parameters, *loaded(inputs)...));
  }

  /// A port whose producer is named later, once, by `fulfil`.
  template <class T>
  [[nodiscard]] Port<T> promise() const {
    return Port<T>(wiring().promise());
  }
  template <class T>
  void fulfil(const Port<T>& promised, const Port<T>& source) const {
    wiring().fulfil(promised.slot(), source.slot());
  }
  template <class... T>
  void fulfil(const std::tuple<Port<T>...>& promised, const std::tuple<Port<T>...>& sources) const {
    [&]<std::size_t... K>(std::index_sequence<K...> /*places*/) {
      (fulfil(std::get<K>(promised), std::get<K>(sources)), ...);
    }
    (std::index_sequence_for<T...>());
  }
  void fulfil(const Port<Signal>& promised) const { wiring().fulfil(promised.slot(), nullptr); }

  /// Calls `callback` once a port, a list or a tuple of ports, or some slots, are ready. It may
  /// load them, and adds its nodes through the scope that it is given.
  template <class In>
  void when(const In& inputs, Wiring::Callback callback) const {
    Slots slots;
    collect(slots, inputs);
    wiring().when(std::move(slots), std::move(callback));
  }
  /// Calls `callback` once no other is running or waiting.
  void when_idle(Wiring::Callback callback) const { wiring().when_idle(std::move(callback)); }

  /// For progress: this much of the growing node's share is done.
  void advance(double share) const { wiring().advance(share * unit_); }

 private:
  [[nodiscard]] Wiring& wiring() const {
    if (wiring_ == nullptr) throw std::logic_error("only a growing node can promise or wait");
    return *wiring_;
  }

  template <class Function>
  static constexpr bool captures_nothing = std::is_pointer_v<Function> || std::is_empty_v<Function>;

  template <class T>
  struct PortsFor {
    using type = Port<T>;
  };
  template <class... T>
  struct PortsFor<std::tuple<T...>> {
    using type = std::tuple<Port<T>...>;
  };

  template <class Parameters, class... In>
  [[nodiscard]] Task new_task(const NodeType& type, const Parameters& parameters,
                              const In&... inputs) const {
    Task task{type, {}, {}, {}, account_, {}, {}, share_, unit_};
    task.inputs.reserve((count_of(inputs) + ... + 0));
    const std::array<std::uint64_t, sizeof...(In)> list_ends{
        (collect(task.inputs, inputs), task.inputs.size())...};
    task.parameters = write_archive([&](cereal::BinaryOutputArchive& archive) {
                        archive(parameters);
                        archive.saveBinary(list_ends.data(), sizeof...(In) * sizeof(std::uint64_t));
                      }).bytes;
    return task;
  }

  template <class T>
  static Port<T> new_ports(Task& task, std::type_identity<Port<T>> /*type*/) {
    return Port<T>(task.outputs.emplace_back(std::make_shared<Slot>()));
  }
  template <class... P>
  static std::tuple<P...> new_ports(Task& task, std::type_identity<std::tuple<P...>> /*type*/) {
    return {new_ports(task, std::type_identity<P>())...};
  }

  template <class T>
  static Port<T> held_ports(const Digest& key, T value) {
    return Port<T>(held_slot(key, held_apart(std::move(value))));
  }
  template <class... T>
  static std::tuple<Port<T>...> held_ports(Digest key, std::tuple<T...> values) {
    const auto next = [&](auto& value) {
      ++key.bytes.back();
      return held_ports(key, std::move(value));
    };
    return std::apply([&](auto&... value) { return std::tuple<Port<T>...>{next(value)...}; },
                      values);
  }

  template <class In>
  static std::size_t count_of(const In& input) {
    if constexpr (requires { input.size(); }) return input.size();
    return 1;
  }

  static void collect(Slots& slots, const Slots& more) {
    slots.insert(slots.end(), more.begin(), more.end());
  }
  template <class T>
  static void collect(Slots& slots, const Port<T>& port) {
    slots.push_back(port.slot());
  }
  template <class T>
  static void collect(Slots& slots, const Ref<T>& reference) {
    slots.push_back(reference.port.slot());
  }
  template <class T>
  static void collect(Slots& slots, const Ports<T>& ports) {
    for (const Port<T>& port : ports) slots.push_back(port.slot());
  }
  template <class... T>
  static void collect(Slots& slots, const std::tuple<Port<T>...>& ports) {
    std::apply([&](const auto&... port) { (slots.push_back(port.slot()), ...); }, ports);
  }

  template <class T>
  static std::shared_ptr<const T> loaded(const Port<T>& port) {
    return port.load();
  }
  template <class T>
  static const Ref<T>* loaded(const Ref<T>& reference) {
    return &reference;
  }
  template <class T>
  static std::optional<Inputs<T>> loaded(const Ports<T>& ports) {
    return Inputs<T>(ports);
  }

  template <class T>
  static std::vector<Computed> computed(T value) {
    return computed(std::tuple<T>(std::move(value)));
  }
  template <class... T>
  static std::vector<Computed> computed(std::tuple<T...> values) {
    std::vector<Computed> outputs;
    const auto keep = [&]<class Value>(Value& value) {
      take_saved_references();
      const Archived form = archived(value);
      outputs.push_back(
          {held_apart(std::move(value)), form.buffer, form.bytes, take_saved_references()});
    };
    std::apply([&](auto&... value) { (keep(value), ...); }, values);
    return outputs;
  }

  Graph* graph_;
  std::shared_ptr<Account> account_;
  Wiring* wiring_;
  double share_ = 0;
  double unit_ = 1;
};

}  // namespace nullflow
