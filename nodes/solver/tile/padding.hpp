#pragma once

#include "nodes/math/spectral/content.hpp"

namespace nullflow {

/// A Gauss grid with fewer points than the usual one, for a tile whose top harmonics are small.
/// Products alias into its basis only from 2 × `padding` + 2 degrees above it, where a spectrum
/// that falls is well below the truncation error.
inline AngularGrid lean_grid(Basis basis, int padding) {
  return {basis, std::min(working_grid(basis).work, basis.lmax + padding)};
}

}  // namespace nullflow
