#pragma once

#include "nodes/physics/picard/sweep.hpp"

namespace nullflow {

/// A seed of a spherical tile that is right to about `goal`, or to its grid's error if that is
/// more. It starts from the sweep's last iterate, and is empty if it does not converge.
///
/// The sweeps integrate Raychaudhuri's equation, whose every pass gains one power of Δv. The seed
/// integrates the wave equations of r² and log Ω instead, which gain (Δu Δv)² and need no
/// transform.
std::optional<Fields> spherical_seed(const Sweep& start, double goal);

}  // namespace nullflow
