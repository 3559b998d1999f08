#pragma once

#include "engine/stage/figure.hpp"

namespace nullflow {

struct Tick {
  double position = 0;  ///< On the scale, as Scale::forward gives it.
  std::string label;
};

/// A few round values between two positions on a scale; fewer if long labels must stand side by
/// side.
std::vector<Tick> round_ticks(const Figure::Scale& scale, double low, double high,
                              bool side_by_side = false);

}  // namespace nullflow
