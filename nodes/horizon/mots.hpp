#pragma once

#include "nodes/horizon/cone_slice.hpp"
#include "nodes/solution/surface.hpp"

namespace nullflow {

struct MotsOptions {
  int lmax = 0;          ///< Of the graph; at least the solution's.
  double tolerance = 0;  ///< On the largest |θ₊|.
  NULLFLOW_MEMBERS(lmax, tolerance)
};

/// Solves θ₊ = 0 by Newton's method, from the outermost sphere of constant u at which the mean of
/// θ₊ turns negative. A solution is accepted only if it lies in the domain, |θ₊| is within the
/// tolerance on a finer grid, θ₋ < 0, and small displacements out and in bracket θ₊.
Surface find_mots(double v, const ConeSlice& slice, const MotsOptions& options);

}  // namespace nullflow
