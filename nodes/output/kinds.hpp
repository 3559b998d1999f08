#pragma once

#include "engine/stage/registry.hpp"

namespace nullflow {

StageKind sections_kind();
StageKind modes_kind();
StageKind export_kind();

}  // namespace nullflow
