#pragma once

#include "engine/stage/registry.hpp"

namespace nullflow {

/// The whole command line of nullflow, for the kinds in `registry`. Returns the exit status.
int run_program(int argc, const char* const* argv, const Registry& registry);

}  // namespace nullflow
