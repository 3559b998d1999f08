#pragma once

#include "nodes/math/geometry/joint_projection.hpp"
#include "nodes/physics/matter/transport.hpp"
#include "nodes/physics/picard/sweep.hpp"

namespace nullflow {

/// The fields that one pass of each of the matter's transports makes, starting from `from`. Their
/// first rates are added to `joint`.
Fields advance_matter(const Sweep& sweep, Moment moment, const Fields& from,
                      JointProjection& joint);

}  // namespace nullflow
