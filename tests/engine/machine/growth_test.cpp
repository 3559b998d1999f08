#include <cmath>

#include "cache/store.hpp"
#include "engine/graph/executor.hpp"
#include "engine/graph/scope.hpp"
#include "engine/support/errors.hpp"
#include "tests/support/scratch.hpp"

namespace nullflow::testing {
namespace {

constexpr NodeType sum_type{"sum", "test"};
constexpr NodeType table_type{"table", "test"};

struct Pascal {
  int size = 0;
  int failing = -1;  ///< The entry that throws.
  NULLFLOW_MEMBERS(size, failing)
};

double entry_sum(const std::pair<int, bool>& given, const Inputs<double>& before) {
  if (given.second) throw ComputeError("entry " + std::to_string(given.first));
  return before.size() < 2 ? 1 : *before[0] + *before[1];
}

/// Pascal's table, wired from its far corner backward: each entry reads two promises.
Port<double> pascal_table(const Scope& scope, const Pascal& table) {
  const int n = table.size;
  Ports<double> entries;
  for (int k = 0; k < n * n; ++k) entries.push_back(scope.promise<double>());
  for (int k = n * n - 1; k >= 0; --k) {
    Ports<double> before;
    if (k % n > 0 && k >= n) before = {entries[k - 1], entries[k - n]};
    scope.when(before, [=, own = entries[k]](const Scope& inner) {
      inner.fulfil(own, inner.add(sum_type, entry_sum, std::pair(k, k == table.failing), before));
    });
  }
  return entries.back();
}

struct GrowthFixture {
  template <class Function, class Parameters>
  Port<double> grown(Function function, const Parameters& parameters, int threads = 8) {
    Executor executor({.threads = threads});
    Graph graph;
    Port<double> port =
        Scope(graph, std::make_shared<Account>()).grow(table_type, function, parameters);
    executor.run([&] { executor.launch(graph, {port.slot()}, [] {}); });
    parallelism = executor.parallelism();
    return port;
  }

  double parallelism = 0;
};

BOOST_FIXTURE_TEST_SUITE(engine_growth, GrowthFixture)

BOOST_AUTO_TEST_CASE(a_callback_waits_for_ports_that_later_callbacks_fulfil) {
  for (const int threads : {1, 8})
    BOOST_TEST(*grown(pascal_table, Pascal{21}, threads).load() == 137'846'528'820.0);  // C(40, 20)
}

BOOST_AUTO_TEST_CASE(a_long_result_is_read_at_once_and_later_whether_or_not_the_store_takes_it) {
  using Numbers = std::vector<double>;
  constexpr int count = 100'000;
  const auto adopting = [](const Scope& scope, int size) {
    return scope.add(
        sum_type, [](int length) { return Numbers(length, 0.5); }, size);
  };
  const auto last_of = [](NoParameters, const Numbers& numbers) { return numbers.back(); };
  for (const Store::Access access : {Store::Access::read_write, Store::Access::read_only}) {
    const Scratch scratch;
    Store store(scratch.path("cache"), std::uint64_t{1} << 30U, access);
    Executor executor({.store = &store, .threads = 4});
    Graph graph;
    const Scope scope(graph, std::make_shared<Account>());
    const Port<Numbers> numbers = scope.grow(table_type, adopting, count);
    const Port<double> last = scope.add(sum_type, last_of, NoParameters(), numbers);
    executor.run([&] { executor.launch(graph, {last.slot()}, [] {}); });
    BOOST_TEST(*last.load() == 0.5);
    BOOST_TEST(numbers.slot()->shared.expired());
    BOOST_TEST((*numbers.load() == Numbers(count, 0.5)));
    BOOST_TEST(store.read(numbers.slot()->digest).has_value() ==
               (access == Store::Access::read_write));
  }
}

BOOST_AUTO_TEST_CASE(a_derived_value_is_not_stored_and_its_readers_follow_its_inputs) {
  const Scratch scratch;
  Store store(scratch.path("cache"), std::uint64_t{1} << 30U, Store::Access::read_write);
  // Gives the square of the second of the derived x + 1 and x + 2, and whether it was computed.
  const auto run = [&](double x) {
    Executor executor({.store = &store, .threads = 2});
    Graph graph;
    const Scope scope(graph, std::make_shared<Account>());
    const Port<double> input = scope.derive(
        table_type, [](double given) { return given; }, x);
    const auto [first, second] = scope.derive(
        table_type, [](int one, double y) { return std::tuple(y + one, y + 2 * one); }, 1, input);
    const auto square = [](NoParameters, double y) { return y * y; };
    const Ports<double> squares{scope.add(sum_type, square, NoParameters(), first),
                                scope.add(sum_type, square, NoParameters(), second)};
    executor.run([&] { executor.launch(graph, {squares[0].slot(), squares[1].slot()}, [] {}); });
    BOOST_TEST(!store.read(second.slot()->digest));
    BOOST_TEST(*squares[0].load() == (x + 1) * (x + 1));
    return std::pair(*squares[1].load(), squares[1].slot()->computed);
  };
  BOOST_TEST((run(1) == std::pair(9.0, true)));
  BOOST_TEST((run(1) == std::pair(9.0, false)));
  BOOST_TEST((run(2) == std::pair(16.0, true)));
}

BOOST_AUTO_TEST_CASE(a_failed_node_fails_the_growing_node_and_leaves_none_waiting) {
  const Port<double> port = grown(pascal_table, Pascal{12, 40});
  BOOST_REQUIRE(port.slot()->state == Slot::State::failed);
  BOOST_TEST(port.slot()->failure->cause == "entry 40");
}

BOOST_AUTO_TEST_CASE(a_callback_that_throws_fails_the_growing_node) {
  const auto throwing = [](const Scope& scope, NoParameters) {
    const Port<Signal> never = scope.promise<Signal>();
    scope.when(never, [](const Scope&) { throw ComputeError("it ran after the failure"); });
    scope.when(Slots(), [](const Scope&) { throw ComputeError("from a callback"); });
    return scope.promise<double>();
  };
  BOOST_TEST(grown(throwing, NoParameters()).slot()->failure->cause == "from a callback");
}

BOOST_AUTO_TEST_CASE(a_promise_that_nobody_fulfils_is_a_failure) {
  const auto forgetful = [](const Scope& scope, NoParameters) { return scope.promise<double>(); };
  BOOST_TEST(
      mentions(grown(forgetful, NoParameters()).slot()->failure->cause, {"never fulfilled"}));
}

BOOST_AUTO_TEST_CASE(an_idle_callback_comes_after_all_others) {
  const auto counting = [](const Scope& scope, int callbacks) {
    const auto count = std::make_shared<std::atomic<int>>(0);
    Port<double> total = scope.promise<double>();
    scope.when_idle([=](const Scope& last) {
      last.fulfil(total, last.add(
                             sum_type, [](int seen) -> double { return seen; }, count->load()));
    });
    for (int k = 0; k < callbacks; ++k) {
      scope.when(Slots(),
                 [=](const Scope& inner) { inner.when(Slots(), [=](const Scope&) { ++*count; }); });
    }
    return total;
  };
  BOOST_TEST(*grown(counting, 500).load() == 500);
}

BOOST_AUTO_TEST_CASE(parallelism_is_one_for_a_chain_and_high_for_nodes_side_by_side) {
  const auto busy_nodes = [](const Scope& scope, bool chained) {
    const auto spin = [](int seed, const Inputs<double>& /*before*/) {
      double x = seed;
      for (int k = 0; k < 500'000; ++k) x = std::sqrt(x + k);
      return x;
    };
    Ports<double> all;
    for (int k = 0; k < 40; ++k)
      all.push_back(scope.add(sum_type, spin, k, chained ? all : Ports<double>()));
    return scope.add(sum_type, spin, 0, all);
  };
  grown(busy_nodes, true);
  BOOST_TEST(std::abs(parallelism - 1) < 1e-9);
  // The longest chain has three of its 42 nodes, on one thread as on many.
  grown(busy_nodes, false, 1);
  BOOST_TEST((parallelism > 2 && parallelism <= 42));
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace
}  // namespace nullflow::testing
