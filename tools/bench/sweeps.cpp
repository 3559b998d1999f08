#include <benchmark/benchmark.h>
#include <fmt/format.h>

#include "engine/support/parallel.hpp"
#include "nodes/physics/exact/exact_solution.hpp"
#include "nodes/physics/picard/correction.hpp"
#include "nodes/physics/picard/sweep.hpp"
#include "nodes/solver/measure/convergence.hpp"
#include "tools/bench/measurements.hpp"

namespace nullflow {
namespace {

/// A tile of degree 10 by 10 that holds the Kerr solution, tilted if the basis allows.
struct KerrTile {
  explicit KerrTile(Basis basis)
      : sphere(AngularGrid{basis, basis.lmax == 0 ? 0 : basis.lmax * 3 / 2 + 1}.sphere()),
        tile(grid) {
    const ExactSolution kerr{.family = ExactSolution::Family::kerr,
                             .mass = 1,
                             .radius = 4,
                             .spin = 0.9,
                             .tilt = basis.mmax > 0 ? 0.5 : 0};
    fields =
        kerr.fields(grid.events(), std::max(basis.lmax, 8)).mapped([&](const Coefficients& field) {
          return in_basis(field, basis);
        });
    std::vector<int> left_edge;
    std::vector<int> bottom_edge;
    for (int k = 0; k <= degree; ++k) {
      left_edge.push_back(k);
      bottom_edge.push_back(k * (degree + 1));
    }
    left = fields.rows(left_edge);
    bottom = fields.rows(bottom_edge);
  }

  [[nodiscard]] StepResult run(const PicardStep& step, const StepResult& fresh) const {
    return step.run({*sphere, tile, left, bottom, fields, fresh.fields, fresh.handed_on});
  }

  static constexpr int degree = 10;
  TileGrid grid{{{{}, 0, 0.1, degree}}, {{{}, 0, 0.1, degree}}};
  std::shared_ptr<const Sphere> sphere;
  Collocation tile;
  Fields fields;
  Fields left;
  Fields bottom;
};

const KerrTile& kerr_tile(Basis basis) {
  static std::optional<KerrTile> last;
  if (!last || last->sphere->basis() != basis) last.emplace(basis);
  return *last;
}

template <class Body>
void time_sections(benchmark::State& state, const KerrTile& problem, const Body& body) {
  const std::uint64_t before = counted_flops();
  while (state.KeepRunningBatch(problem.grid.sections())) benchmark::DoNotOptimize(body());
  state.counters["flops"] = {static_cast<double>(counted_flops() - before),
                             benchmark::Counter::kIsRate};
}

void one_step(benchmark::State& state, Basis basis, std::size_t step) {
  const KerrTile& problem = kerr_tile(basis);
  StepResult fresh{problem.fields};
  for (std::size_t k = 0; k < step; ++k) fresh.overlay(problem.run(picard_steps.at(k), fresh));
  time_sections(state, problem, [&] { return problem.run(picard_steps.at(step), fresh); });
}

void correction(benchmark::State& state, Basis basis) {
  const KerrTile& problem = kerr_tile(basis);
  StepResult fresh{problem.fields};
  for (const PicardStep& step : picard_steps) fresh.overlay(problem.run(step, fresh));
  time_sections(state, problem,
                [&] { return corrected(problem.tile, problem.fields, fresh.fields); });
}

/// The six steps and the measure of their update.
void whole_sweep(benchmark::State& state, Basis basis) {
  const KerrTile& problem = kerr_tile(basis);
  time_sections(state, problem, [&] {
    StepResult fresh{problem.fields};
    for (const PicardStep& step : picard_steps) fresh.overlay(problem.run(step, fresh));
    return measure_sweep(*problem.sphere, problem.grid, 1, problem.fields, fresh.fields);
  });
}

}  // namespace

void register_sweeps() {
  for (const int lmax : sweep_degrees) {
    for (std::size_t step = 0; step < picard_steps.size() && lmax <= 16; ++step) {
      benchmark::RegisterBenchmark(fmt::format("{}/{}", picard_steps.at(step).name, lmax).c_str(),
                                   one_step, Basis{lmax, lmax}, step);
    }
    benchmark::RegisterBenchmark(fmt::format("correction/{}", lmax).c_str(), correction,
                                 Basis{lmax, lmax});
    benchmark::RegisterBenchmark(fmt::format("sweep/{}", lmax).c_str(), whole_sweep,
                                 Basis{lmax, lmax});
  }
  benchmark::RegisterBenchmark("correction_axisymmetric/16", correction, Basis{16, 0});
  benchmark::RegisterBenchmark("sweep_axisymmetric/16", whole_sweep, Basis{16, 0});
  benchmark::RegisterBenchmark("sweep_spherical/0", whole_sweep, Basis{0, 0});
}

}  // namespace nullflow
