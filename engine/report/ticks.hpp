#pragma once

#include "engine/stage/figure.hpp"

namespace nullflow {

struct Tick {
  double position = 0;  ///< On the scale, as Scale::forward gives it.
  std::string label;
};

/// A few round values between two positions on a scale.
std::vector<Tick> round_ticks(const Figure::Scale& scale, double low, double high);

}  // namespace nullflow
