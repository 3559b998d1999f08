#include <benchmark/benchmark.h>

#include "cache/store.hpp"
#include "engine/graph/executor.hpp"
#include "engine/graph/scope.hpp"
#include "tools/bench/measurements.hpp"

namespace nullflow {
namespace {

constexpr int lattice_side = 100;

/// Builds and runs a lattice of trivial nodes, each reading two neighbours as a tile does.
void run_lattice(const std::optional<Path>& cache) {
  std::optional<Store> store;
  if (cache) store.emplace(*cache);
  Executor executor({.store = store ? &*store : nullptr});
  executor.run([&] {
    Graph graph;
    const Scope scope(graph, std::make_shared<Account>());
    const NodeType type{"lattice", "benchmark"};
    const Port<double> first = scope.add(
        type, [](int index) { return 1.0 * index; }, -1);
    Ports<double> row(lattice_side, first);
    for (int k = 0; k < lattice_side * lattice_side; ++k) {
      const int j = k % lattice_side;
      row[j] = scope.add(
          type, [](int index, double left, double below) { return index + (left + below) / 2; }, k,
          row[j], j > 0 ? row[j - 1] : first);
    }
    executor.launch(graph, {row.back().slot()}, [] {});
  });
}

enum class CacheState { none, cold, warm };

void engine_nodes(benchmark::State& state, CacheState cache_state) {
  const Path cache = std::filesystem::temp_directory_path() / ("nullflow-bench-" + random_name());
  if (cache_state == CacheState::warm) run_lattice(cache);
  while (state.KeepRunningBatch(std::int64_t{lattice_side} * lattice_side)) {
    if (cache_state == CacheState::cold) std::filesystem::remove_all(cache);
    run_lattice(cache_state == CacheState::none ? std::nullopt : std::optional(cache));
  }
  std::filesystem::remove_all(cache);
}

}  // namespace

void register_engine() {
  benchmark::RegisterBenchmark("engine/no_cache", engine_nodes, CacheState::none);
  benchmark::RegisterBenchmark("engine/cold", engine_nodes, CacheState::cold);
  benchmark::RegisterBenchmark("engine/cached", engine_nodes, CacheState::warm);
}

}  // namespace nullflow
