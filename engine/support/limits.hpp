#pragma once

#include <cstddef>

/// Bounds on what a pipeline may ask of the engine. docs/pipelines.md lists them.
namespace nullflow::limits {

constexpr std::size_t pipeline_bytes = 1 << 20;
constexpr std::size_t table_bytes = 16 << 20;
constexpr int nesting = 32;
constexpr std::size_t formula_bytes = 20'000;
constexpr int formula_nesting = 200;
constexpr std::size_t formula_operations = 100'000;
constexpr std::size_t operations_in_all = 500'000;
constexpr std::size_t parameter_chain = 500;
constexpr std::size_t varied_parameters = 100;
constexpr std::size_t parameters = 2'000;
constexpr std::size_t stages = 1'000;
constexpr std::size_t cases = 10'000;

}  // namespace nullflow::limits
