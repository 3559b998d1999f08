// Runs the benchmarks on one core, then prints the ratios that docs/performance.md quotes.

#include <benchmark/benchmark.h>
#include <fmt/format.h>
#include <oneapi/tbb/global_control.h>
#include <unistd.h>

#include <map>

#include "engine/support/memory.hpp"
#include "tools/bench/measurements.hpp"

namespace {

/// Keeps the best repetition of each benchmark.
class RatioReporter : public benchmark::ConsoleReporter {
 public:
  RatioReporter() : ConsoleReporter(OO_None) {}

  void ReportRuns(const std::vector<Run>& runs) override {
    ConsoleReporter::ReportRuns(runs);
    for (const Run& run : runs) {
      failed = failed || run.error_occurred;
      if (run.error_occurred || run.run_type != Run::RT_Iteration) continue;
      const double seconds = run.real_accumulated_time / static_cast<double>(run.iterations);
      const std::string& name = run.run_name.function_name;
      if (seconds_.contains(name) && seconds_[name] < seconds) continue;
      seconds_[name] = seconds;
      if (run.counters.contains("flops")) flops_[name] = run.counters.at("flops");
    }
  }

  void print_ratios() const {
    fmt::print("\n");
    for (const int lmax : nullflow::transform_degrees) {
      print_ratio(fmt::format("libsharp's time over ours, L = {}", lmax), seconds_,
                  fmt::format("libsharp/{}", lmax), fmt::format("transform/{}", lmax));
    }
    for (const int lmax : nullflow::sweep_degrees) {
      print_ratio(fmt::format("a sweep's flops over the FMA peak, L = {}", lmax), flops_,
                  fmt::format("sweep/{}", lmax), "fma_peak");
    }
    print_ratio("sweep time, L = 64 over L = 16 (L^3 gives 64)", seconds_, "sweep/64", "sweep/16");
    print_ratio("sweep time, L = 16 over mmax = 0 (modes give 17)", seconds_, "sweep/16",
                "sweep_axisymmetric/16");
    print_ratio("sweep time, L = 16 over L = 0 (modes give 289)", seconds_, "sweep/16",
                "sweep_spherical/0");
  }

  bool failed = false;

 private:
  using Figures = std::map<std::string, double>;

  static void print_ratio(const std::string& label, const Figures& figures, const std::string& top,
                          const std::string& bottom) {
    if (figures.contains(top) && figures.contains(bottom))
      fmt::print("{:<52}{:.3g}\n", label, figures.at(top) / figures.at(bottom));
  }

  Figures seconds_;
  Figures flops_;
};

}  // namespace

int main(int argc, char** argv) {
  // libsharp's OpenMP reads this before main, so start again with it set.
  if (std::getenv("OMP_NUM_THREADS") == nullptr && ::setenv("OMP_NUM_THREADS", "1", 1) == 0)
    ::execv("/proc/self/exe", argv);
  const tbb::global_control one_thread(tbb::global_control::max_allowed_parallelism, 1);
  nullflow::keep_freed_memory();
  nullflow::register_peak();
  nullflow::register_transforms();
  nullflow::register_sweeps();
  nullflow::register_engine();
  benchmark::Initialize(&argc, argv);
  if (benchmark::ReportUnrecognizedArguments(argc, argv)) return 2;
  RatioReporter reporter;
  benchmark::RunSpecifiedBenchmarks(&reporter);
  reporter.print_ratios();
  return reporter.failed ? 1 : 0;
}
