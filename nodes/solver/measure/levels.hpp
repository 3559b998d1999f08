#pragma once

#include "nodes/math/spectral/field.hpp"

namespace nullflow {

/// Root mean squares over a section: of a whole field, of its modes l > 0, and of its modes m > 0.
using Levels = std::array<double, 3>;
enum Level { whole_field, aspherical, off_axis };

struct LevelNorms {
  Levels largest{};  ///< Over the sections; infinite if any is not finite.
  std::array<int, 3> sections{};
};

/// Of field − other − constant. `other` may be empty.
LevelNorms level_norms(const Coefficients& field, const Coefficients& other = {},
                       double constant = 0);
std::vector<Levels> section_levels(const Coefficients& field);
/// For each n < count, the largest over the sections s with s / stride % count = n.
std::vector<Levels> grouped_levels(const Coefficients& field, int stride, int count);

}  // namespace nullflow
