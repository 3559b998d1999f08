#include "nodes/solver/measure/error_measure.hpp"

#include <cmath>

#include "engine/support/parallel.hpp"

namespace nullflow {
namespace {

/// A part that is less than this of its background is rounding, and has no size of its own.
constexpr double least_part = 1e-13;

/// The most that a field weighs, over the size of its family.
constexpr double heaviest = 4;

/// A part below this share of the whole is weak: it has a scale of its own, and may hold the
/// rounding of the whole.
constexpr double weak_share = 0.1;

/// A change across a tile below this is rounding, and gives no length.
constexpr double least_change = 1e-15;

/// The most that a free rate's own roughness is stretched, unless the rate changes the geometry.
constexpr double roughness_stretch = 16;

/// Calls `body(k)` for each field that is not empty.
void for_each_field(const Fields& fields, const std::function<void(int)>& body) {
  parallel_each(Fields::count, {.streamed = 12 * fields.metric.size()}, [&](int k) {
    if (!fields[k].empty()) body(k);
  });
}

}  // namespace

TileExtent extent_of(double du, double dv, const Fields& fields) {
  double least = HUGE_VAL;
  double greatest = fields.log_lapse.empty() ? 0 : -HUGE_VAL;
  for (int s = 0; s < fields.metric.sections(); ++s)
    least = std::min(least, std::abs(fields.metric.row(s)[0]));
  for (int s = 0; s < fields.log_lapse.sections(); ++s)
    greatest = std::max(greatest, fields.log_lapse.row(s)[0]);
  return {du, dv, least / unit_coefficient, std::exp(2 * greatest / unit_coefficient)};
}

TileExtent extent_of(const TileGrid& grid, const Fields& fields) {
  const double height = grid.is_curved() ? grid.heights.front() : 1;
  return extent_of(grid.u.back().end() - grid.u.front().start(),
                   height * (grid.v.back().end() - grid.v.front().start()), fields);
}

double weight_of(int field, const TileExtent& extent) {
  const Fields::Weight& powers = Fields::info.at(field).weight;
  const auto power = [](double base, int exponent) {
    double product = 1;
    for (int k = 0; k < std::abs(exponent); ++k) product *= base;
    return exponent < 0 ? 1 / product : product;
  };
  return power(extent.du, powers.du) * power(extent.dv, powers.dv) *
         power(std::sqrt(extent.radius_squared), powers.radius) *
         power(2 * std::sqrt(extent.lapse_squared), powers.lapse);
}

void Sizes::merge(const Sizes& other) {
  for (std::size_t family = 0; family < own.size(); ++family) {
    background[family] = std::max(background[family], other.background[family]);
    for (std::size_t level = 0; level < own[family].size(); ++level)
      own[family][level] = std::max(own[family][level], other.own[family][level]);
  }
}

Sizes Sizes::remembered() const {
  Sizes rounded;
  for (std::size_t family = 0; family < own.size(); ++family) {
    for (std::size_t level = 0; level < own[family].size(); ++level) {
      const double size = std::min(own[family][level], 1.0);
      if (size > least_part * background[family])
        rounded.own[family][level] =
            std::ldexp(1.0, std::ilogb(size) - (std::ilogb(size) % 2 != 0 ? 1 : 0));
    }
  }
  return rounded;
}

Weighing::Weighing(const Fields& fields, const TileExtent& extent)
    : width_squared(extent.lapse_squared * extent.du * extent.dv / extent.radius_squared) {
  std::array<Sizes, Fields::count> each{};
  for (int k = 0; k < Fields::count; ++k) weights.at(k) = weight_of(k, extent);
  for_each_field(fields, [&](int k) {
    const Fields::Info& info = Fields::info.at(k);
    const double constant = info.up_to_constant ? fields[k].row(0)[0] / unit_coefficient : 0;
    const Levels& own = norms.at(k) = level_norms(fields[k], {}, constant).largest;
    double& weight = weights.at(k);
    if (weight * own[whole_field] > heaviest) weight = heaviest / own[whole_field];
    std::ranges::transform(own, each.at(k).own.at(info.family).begin(),
                           [&](double norm) { return weight * norm; });
    each.at(k).background.at(info.family) = weight * (own[whole_field] + std::abs(constant));
  });
  sizes.background[0] = 1;
  for (const Sizes& one : each) sizes.merge(one);
  if (!fields.has(Fields::connection_family)) return;
  // The current is a difference of terms of the size |φ|², which cancel where the phase is
  // constant. What it makes is judged against those, or its rounding would be refined for ever.
  const double current = std::min(1.0, std::pow(sizes.background[Fields::scalar_family], 2));
  for (const int family : {Fields::maxwell_family, Fields::connection_family}) {
    for (double* size : {&sizes.own.at(family)[whole_field], &sizes.background.at(family)})
      *size = std::max(*size, current);
  }
}

double Weighing::change_along(bool u) const {
  double largest = 0;
  for (int k = 0; k < Fields::count; ++k) {
    const Fields::Info& info = Fields::info.at(k);
    // A shift only relabels the generators.
    if ((info.rank != 1 || info.family != Fields::geometry_family) &&
        info.weight.du == (u ? 1 : 0) && info.weight.dv == (u ? 0 : 1))
      largest = std::max(largest, weights.at(k) * norms.at(k)[whole_field]);
  }
  return largest;
}

Stretching Weighing::natural_stretching(const std::array<double, 2>& shares) const {
  static const int chibar = Fields::index_of("chibar");
  static const std::array others{Fields::index_of("omegabar"), Fields::index_of("tr_chi"),
                                 Fields::index_of("omega")};
  const auto size_of = [&](int k) { return weights.at(k) * norms.at(k)[whole_field]; };
  // The round part of Ωχ̲ stands for its trace.
  const Levels& form = norms.at(chibar);
  const double round =
      weights.at(chibar) * std::sqrt(std::max(0.0, form[whole_field] * form[whole_field] -
                                                       form[aspherical] * form[aspherical]));
  const std::array changes{std::max(round, size_of(others[0])),
                           std::max(size_of(others[1]), size_of(others[2]))};
  Stretching factors{};
  for (std::size_t axis = 0; axis < 2; ++axis) {
    const double least =
        shares[axis] > 0
            ? std::min(shares[axis], width_squared / std::max(changes[1 - axis], shares[1 - axis]))
            : 0;
    factors[axis] = 1 / std::clamp(std::max(changes[axis], least), least_change, 1.0);
  }
  return factors;
}

Weighing Weighing::stretched(const Stretching& factors, const Yardstick& yardstick,
                             bool for_v_tails) const {
  static const int tr_chi = Fields::index_of("tr_chi");
  Weighing longer = *this;
  for (int k = 0; k < Fields::count; ++k) {
    const Fields::Info& info = Fields::info.at(k);
    // A free rate's own roughness acts through its integral and that of its square, so refinement
    // ends on data like √v. In u, more would also weigh the rounding of a thin tile's derivatives.
    const auto limited = [&](double factor) {
      return std::min(
          factor, std::max(roughness_stretch, factor * weights.at(k) * norms.at(k)[whole_field]));
    };
    double weight = weights.at(k);
    if (info.weight.du > 0) weight *= limited(factors[0]);
    if (info.weight.dv > 0)
      weight *=
          for_v_tails && info.weight.du == 0 && k != tr_chi ? limited(factors[1]) : factors[1];
    for (const int level : {whole_field, aspherical}) {
      const double limit = heaviest * yardstick.scale(info.family, level);
      if (weight * norms.at(k).at(level) > limit) weight = limit / norms.at(k).at(level);
    }
    longer.weights.at(k) = std::max(weights.at(k), weight);
  }
  return longer;
}

Yardstick::Yardstick(const Sizes& sizes) : sizes_(sizes) {
  // Matter weaker than this is lost in the rounding of the geometry.
  constexpr double least_matter = 1e-14;
  const auto size_of = [&](int family, int level) {
    const double own = sizes.own.at(family).at(level);
    return own > least_part * sizes.background.at(family) ? std::min(own, 1.0) : 0;
  };
  scales_[0].fill(1);
  for (int family = 1; family < Fields::families; ++family)
    scales_.at(family).fill(std::max(size_of(family, whole_field), least_matter));
  for (const int level : {aspherical, off_axis}) {
    const double geometry = size_of(0, level);
    double stress = 0;
    for (int family = 1; family < Fields::families; ++family) {
      const double matter = size_of(family, level);
      Levels& scales = scales_.at(family);
      // A distorted geometry scatters this much of the whole.
      if (matter > 0) scales.at(level) = std::max(matter, geometry * scales[whole_field]);
      stress = std::max(stress, matter * matter);
    }
    // A distortion of second order in weak matter is no perturbation in its own right.
    if (geometry > 0)
      scales_[0].at(level) = std::clamp(std::pow(stress / geometry, 2), geometry, 1.0);
  }
}

Yardstick Yardstick::lenient() const {
  Yardstick other = *this;
  for (Levels& scales : other.scales_) {
    for (const int level : {aspherical, off_axis})
      scales.at(level) =
          std::clamp(scales[whole_field], scales.at(level), scales.at(level) / weak_share);
  }
  return other;
}

double Yardstick::relative(int family, int level, double error, double noise) const {
  return std::max(0.0, error - noise * sizes_.background.at(family)) / scale(family, level);
}

Gap gap_between(const Fields& first, const Fields& second, const Weighing& weighing,
                const Yardstick& yardstick, double noise) {
  std::array<LevelNorms, Fields::count> norms{};
  parallel_each(Fields::count, {.streamed = 24 * first.metric.size()},
                [&](int k) { norms.at(k) = level_norms(first[k], second[k]); });
  Gap gap;
  for (int k = 0; k < Fields::count; ++k) {
    const auto& [largest, sections] = norms.at(k);
    if (std::isinf(largest[whole_field])) return {HUGE_VAL, HUGE_VAL, k, sections[whole_field]};
    gap.norms.at(k) = largest[whole_field];
    const int family = Fields::info.at(k).family;
    const double background = yardstick.background(family);
    gap.absolute =
        std::max(gap.absolute, weighing.weights.at(k) * largest[whole_field] / background);
    for (const int level : {whole_field, aspherical, off_axis}) {
      const bool weak = yardstick.scale(family, level) < weak_share * background;
      const double relative = yardstick.relative(
          family, level, weighing.weights.at(k) * largest.at(level), weak ? noise : 0);
      if (relative > gap.relative)
        std::tie(gap.relative, gap.field, gap.section) =
            std::tuple(relative, k, sections.at(level));
    }
  }
  return gap;
}

}  // namespace nullflow
