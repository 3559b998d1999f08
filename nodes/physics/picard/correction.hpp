#pragma once

#include "nodes/physics/picard/collocation.hpp"

namespace nullflow {

/// A sweep has taken `old` to `fresh`, a change δ. Further sweeps would add Mδ + M²δ + …, where M
/// is the sweep's Jacobian. This adds them for the M of the fields' spherical means, which needs no
/// transform and leaves the fixed point alone. So only what is not spherical slows the iteration.
/// A spherical tile is left as it is, since its seed is nearly its solution.
Fields corrected(const Collocation& tile, const Fields& old, const Fields& fresh);

}  // namespace nullflow
