#pragma once

#include "engine/stage/registry.hpp"

namespace nullflow {

/// Every stage kind that nullflow ships.
Registry built_in_kinds();

}  // namespace nullflow
