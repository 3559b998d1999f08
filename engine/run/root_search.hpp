#pragma once

#include <vector>

namespace nullflow {

struct Trial {
  double at = 0;
  double excess = 0;  ///< The result minus the level that it should cross.
};

struct SearchStep {
  enum class Kind { try_next, found, not_bracketed };
  Kind kind = Kind::try_next;
  double value = 0;
};

/// The next step of a bracketed root search (TOMS 748, or bisection for a result that jumps). It
/// depends only on the trials so far, so a repeated search asks for the same points.
SearchStep search_step(double lower, double upper, double tolerance, bool jumps,
                       const std::vector<Trial>& trials);

}  // namespace nullflow
