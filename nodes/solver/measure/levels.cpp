#include "nodes/solver/measure/levels.hpp"

#include <cmath>
#include <numbers>

#include "nodes/math/spectral/lanes.hpp"

namespace nullflow {
namespace {

/// The squared levels of some sections, a section in each lane. Lanes past the last repeat it.
using Squares = std::array<Lanes, 3>;

/// The rows of those sections, in a field and in one that is subtracted from it if `Subtracts`.
template <bool Subtracts>
struct Rows {
  const double* field;
  const double* other;
  std::array<std::size_t, lane_count> starts;

  /// Of each row, over the places from `first` to `end` in each of so many parts.
  [[nodiscard]] Lanes sums_of_squares(std::size_t first, std::size_t end, int parts,
                                      std::size_t part_size) const {
    if (first >= end) return Lanes{};
    std::array<Lanes, lane_count> sums;
    unrolled<lane_count>([&](int r) { sums[r] = Lanes{}; });
    for (int part = 0; part < parts; ++part, first += part_size, end += part_size) {
      for (std::size_t at = first; at < end; at += lane_count) {
        const std::size_t count = std::min<std::size_t>(lane_count, end - at);
        unrolled<lane_count>([&](int r) {
          Lanes x = load_first(field + starts[r] + at, count);
          if constexpr (Subtracts) x -= load_first(other + starts[r] + at, count);
          sums[r] += x * x;
        });
      }
    }
    return row_sums(sums);
  }

  [[nodiscard]] Lanes means() const {
    Lanes values{};
    unrolled<lane_count>([&](int r) {
      values[r] = Subtracts ? field[starts[r]] - other[starts[r]] : field[starts[r]];
    });
    return values;
  }
};

/// Calls `visit(first section, squares)` in order. Only the first part of a field has a mean.
template <bool Subtracts, class Visit>
[[gnu::flatten]] void for_squares(const Coefficients& field, const Coefficients& other,
                                  double constant, const Visit& visit) {
  const std::size_t axial = field.basis().axial_size();
  const std::size_t size = field.basis().size();
  const std::size_t width = field.width();
  const int parts = field.parts();
  const int sections = field.sections();
  Rows<Subtracts> rows{field.row(0), Subtracts ? other.row(0) : nullptr, {}};
  for (int first = 0; first < sections; first += lane_count) {
    unrolled<lane_count>(
        [&](int r) { rows.starts[r] = std::min(first + r, sections - 1) * width; });
    const Lanes mean = rows.means() - constant * unit_coefficient;
    const Lanes turning = rows.sums_of_squares(axial, size, parts, size);
    const Lanes distorted = turning + (axial == size ? rows.sums_of_squares(1, width, 1, 0)
                                                     : rows.sums_of_squares(1, axial, parts, size));
    visit(first, Squares{mean * mean + distorted, distorted, turning});
  }
}

/// A tensor's frame components count each of its parts twice.
double root_factor(const Coefficients& field) {
  return (field.parts() == 3 ? std::numbers::sqrt2 : 1) / unit_coefficient;
}

/// The largest of many values, and the first place that has it. What is not finite is infinite.
class Largest {
 public:
  void add(Lanes sizes, Lanes places) {
    sizes = sizes < HUGE_VAL ? sizes : broadcast(HUGE_VAL);
    places_ = sizes > sizes_ ? places : places_;
    sizes_ = sizes > sizes_ ? sizes : sizes_;
  }
  [[nodiscard]] std::pair<double, int> found() const {
    std::pair<double, double> best{};
    for (int lane = 0; lane < lane_count; ++lane)
      best = std::max(best, std::pair<double, double>(sizes_[lane], -places_[lane]));
    return {best.first, static_cast<int>(-best.second)};
  }

 private:
  Lanes sizes_{};
  Lanes places_{};
};

/// With no harmonics but the mean, all other parts vanish. No square is taken, as it may overflow.
LevelNorms spherical_norms(const Coefficients& field, const Coefficients& other, double constant) {
  const double* const a = field.row(0);
  const double* const b = other.empty() ? nullptr : other.row(0);
  const std::size_t size = field.size();
  Largest largest;
  Lanes places = lane_numbers();
  for (std::size_t at = 0; at < size; at += lane_count, places += lane_count) {
    const Lanes x = load_lanes(a + at) - (b != nullptr ? load_lanes(b + at) : Lanes{}) -
                    constant * unit_coefficient;
    largest.add(places < static_cast<double>(size) ? abs(x) : Lanes{}, places);
  }
  const auto [worst, place] = largest.found();
  const int section = place / field.parts();
  if (std::isinf(worst)) return {{worst, worst, worst}, {section, section, section}};
  return {{worst * root_factor(field)}, {section}};
}

}  // namespace

std::vector<Levels> grouped_levels(const Coefficients& field, int stride, int count) {
  const bool is_spherical = field.basis().lmax == 0;
  const int sections = field.sections();
  std::vector<Levels> levels(count);
  auto group = levels.begin();
  int left = stride;
  const auto add = [&](const Levels& sizes) {
    for (std::size_t k = 0; k < sizes.size(); ++k) (*group)[k] = std::max((*group)[k], sizes[k]);
    if (--left > 0) return;
    left = stride;
    if (++group == levels.end()) group = levels.begin();
  };
  if (is_spherical) {
    for (int s = 0; s < sections; ++s) add({std::abs(field.row(s)[0])});
  } else {
    for_squares<false>(field, {}, 0, [&](int first, const Squares& squares) {
      for (int lane = 0; lane < std::min(lane_count, sections - first); ++lane)
        add({squares[0][lane], squares[1][lane], squares[2][lane]});
    });
  }
  for (Levels& sizes : levels) {
    for (double& size : sizes) size = (is_spherical ? size : std::sqrt(size)) * root_factor(field);
  }
  return levels;
}

std::vector<Levels> section_levels(const Coefficients& field) {
  return field.empty() ? std::vector<Levels>() : grouped_levels(field, 1, field.sections());
}

LevelNorms level_norms(const Coefficients& field, const Coefficients& other, double constant) {
  if (field.empty()) return other.empty() ? LevelNorms() : level_norms(other);
  if (field.basis().lmax == 0) return spherical_norms(field, other, constant);
  std::array<Largest, 3> largest;
  const auto add = [&](int first, const Squares& squares) {
    unrolled<3>([&](int level) {
      largest[level].add(squares[level], lane_numbers() + static_cast<double>(first));
    });
  };
  other.empty() ? for_squares<false>(field, other, constant, add)
                : for_squares<true>(field, other, constant, add);
  LevelNorms norms;
  for (std::size_t level = 0; level < largest.size(); ++level) {
    const auto [square, section] = largest.at(level).found();
    if (std::isinf(square)) return {{square, square, square}, {section, section, section}};
    norms.largest.at(level) = std::sqrt(square) * root_factor(field);
    norms.sections.at(level) = section;
  }
  return norms;
}

}  // namespace nullflow
