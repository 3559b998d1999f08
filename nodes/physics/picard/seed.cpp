#include "nodes/physics/picard/seed.hpp"

#include "engine/support/parallel.hpp"
#include "nodes/math/geometry/calculus.hpp"
#include "nodes/math/geometry/metric.hpp"
#include "nodes/math/geometry/pointwise.hpp"

namespace nullflow {
namespace {

/// bottom(u) + left(v) − left(v₀). Either may be empty.
Coefficients blend_of(const Coefficients& left, const Coefficients& bottom, int nu, int nv) {
  if (left.empty() && bottom.empty()) return {};
  const Coefficients& given = bottom.empty() ? left : bottom;
  Coefficients blend(given.basis(), given.parts(), nu * nv);
  const std::size_t width = blend.width();
  double* const rows = blend.mutable_row(0);
  const double* const beside = left.row(0);
  in_ranges(nu, {.streamed = 2 * blend.size()}, [&](int first, int end) {
    for (int a = first; a < end; ++a) {
      for (int b = 0; b < nv; ++b) {
        for (std::size_t at = 0; at < width; at += lane_count) {
          Lanes sum = bottom.empty() ? Lanes{} : load_lanes(bottom.row(a) + at);
          if (beside != nullptr)
            sum += load_lanes(beside + b * width + at) - load_lanes(beside + at);
          store_first(rows + (a * nv + b) * width + at, sum,
                      std::min<std::size_t>(lane_count, width - at));
        }
      }
    }
  });
  return blend;
}

}  // namespace

Fields seed_tile(Seed seed, const Sphere& sphere, const Collocation& tile, const Fields& left,
                 const Fields& bottom) {
  const auto blended = [&](const Fields& beside) {
    Fields fields;
    for (int k = 0; k < Fields::count; ++k)
      fields[k] =
          blend_of(beside[k], bottom[k], node_count(tile.grid().u), node_count(tile.grid().v));
    for (int family = Fields::geometry_family + 1; family < Fields::families; ++family) {
      if (left.has(family) || bottom.has(family)) fields.fill(family);
    }
    return fields;
  };
  if (seed == Seed::edges) {
    Fields fields = blended(left);
    // Where the sections shrink fast in both directions the sum may not be a metric.
    const std::vector<double> least = least_eigenvalues(sphere, fields.metric);
    if (least[worst_section(least)] >
        0.25 * std::min(std::ranges::min(least_eigenvalues(sphere, left.metric)),
                        std::ranges::min(least_eigenvalues(sphere, bottom.metric)))) {
      return fields;
    }
  }
  Fields fields = blended({});
  const auto shift_rate = [](Real log_lapse, const Vector& zeta) {
    return -4 * lapse_squared(log_lapse) * zeta;
  };
  fields.shift = tile.along_v(
      bottom.shift, project(sphere, shift_rate, value(fields.log_lapse), value(fields.torsion)));
  return fields;
}

}  // namespace nullflow
