#include "nodes/math/spectral/symmetry.hpp"

#include <cmath>
#include <limits>
#include <numeric>

#include "engine/support/parallel.hpp"

namespace nullflow {
namespace {

/// Products of harmonics have the exclusive or of their classes.
unsigned with_class(unsigned classes, unsigned added) {
  unsigned closed = classes;
  for (unsigned c = 0; c < 8; ++c) closed |= (classes >> c & 1U) << (c ^ added);
  return closed;
}

bool is_magnetic(const Coefficients& field, int part) {
  return part > 0 && part + 1 == field.parts();
}

/// The places in a row of `from`, and in one of `to`, of each harmonic that both have.
std::vector<std::array<int, 2>> common_places(const Coefficients& from, const Basis& to) {
  const Basis whole{from.basis().lmax, from.basis().mmax};
  std::vector<std::array<int, 2>> places;
  std::vector<int> by_harmonic;
  for (int part = 0; part < from.parts(); ++part) {
    by_harmonic.assign(whole.size(), -1);
    from.basis().for_each_of(is_magnetic(from, part), [&](int index, int l, int m, bool sine) {
      by_harmonic[whole.index(l, m) + (sine ? 1 : 0)] = part * from.basis().size() + index;
    });
    to.for_each_of(is_magnetic(from, part), [&](int index, int l, int m, bool sine) {
      if (l > whole.lmax || m > whole.mmax) return;
      const int source = by_harmonic[whole.index(l, m) + (sine ? 1 : 0)];
      if (source >= 0) places.push_back({source, part * to.size() + index});
    });
  }
  return places;
}

}  // namespace

void SymmetryFinder::add(const Coefficients& field) {
  const Basis basis = field.basis();
  if (field.empty() || basis.lmax == 0) return;
  const std::vector<double> norms = section_norms(field);
  const std::size_t width = field.width();
  std::vector<Lanes> counts((width + lane_count - 1) / lane_count);
  for (int s = 0; s < field.sections(); ++s) {
    const double noise = 4 * std::numeric_limits<double>::epsilon() * unit_coefficient * norms[s];
    const double limit = std::isfinite(noise) ? noise : 0;
    const double* row = field.row(s);
    for (Lanes& count : counts)
      count = abs(load_lanes(std::exchange(row, row + lane_count))) <= limit ? count : broadcast(1);
  }
  seen_.resize(std::max<std::size_t>(seen_.size(), basis.mmax + 1));
  for (int part = 0; part < field.parts(); ++part) {
    const bool magnetic = is_magnetic(field, part);
    basis.for_each_of(magnetic, [&](int index, int l, int m, bool sine) {
      const int place = part * basis.size() + index;
      if (l == 0 || counts[place / lane_count][place % lane_count] == 0) return;
      round_ = false;
      seen_[m] |= 1U << (PointGroup().class_of(l, m, sine, magnetic) & PointGroup::mirrors);
    });
  }
}

PointGroup SymmetryFinder::group() const {
  PointGroup group{0, oriented_ ? with_class(1, PointGroup::mirrors) : 1, round_};
  for (int m = 1; m < std::ssize(seen_); ++m) {
    if (seen_[m] != 0) group.period = std::gcd(group.period, m);
  }
  for (int m = 0; m < std::ssize(seen_); ++m) {
    for (unsigned c = 0; c < 8; ++c) {
      if ((seen_[m] >> c & 1U) != 0)
        group.classes = with_class(group.classes, c | group.class_of(m, m, false, false));
    }
  }
  return group;
}

Basis packed(Basis basis, const PointGroup& group) {
  constexpr unsigned without_turn = 0x55;
  if (group.round || basis.lmax == 0) return {};
  if (group.period == 0 || group.period > basis.mmax) {
    basis = {basis.lmax, 0, {1, group.classes & without_turn}};
    if (!basis.group.allows(PointGroup::equator)) basis.axial_places = 1;
    if (basis.axial_places == 0) return {basis.lmax, 0};
  } else {
    basis.group = group;
    if (group == PointGroup()) return basis;
  }
  int others = 0;
  for (const bool magnetic : {false, true}) {
    std::array<int, 2> counts{};
    basis.for_each_of(magnetic, [&](int, int, int m, bool) { ++counts.at(m > 0 ? 1 : 0); });
    basis.axial_places = std::max(basis.axial_places, counts[0]);
    others = std::max(others, counts[1]);
  }
  basis.places = basis.axial_places + others;
  return basis;
}

AngularGrid packed(const AngularGrid& grid, const PointGroup& group) {
  if (grid.points == AngularGrid::Points::fibonacci) return grid;
  const Basis basis = packed(grid.basis, group);
  return {basis, basis.lmax == 0 ? 0 : grid.work, grid.points};
}

Coefficients repacked(const Coefficients& field, Basis basis) {
  Coefficients result(basis, field.parts(), field.sections());
  const std::vector<std::array<int, 2>> places = common_places(field, basis);
  const std::size_t width = result.width();
  double* const rows = result.mutable_row(0);
  in_ranges(field.sections(), {.streamed = result.size() + 4 * places.size() * field.sections()},
            [&](int first, int end) {
              if (places.size() < width) std::fill(rows + first * width, rows + end * width, 0.0);
              for (int s = first; s < end; ++s) {
                const double* const from = field.row(s);
                double* const to = rows + s * width;
                for (const auto& [source, target] : places) to[target] = from[source];
              }
            });
  return result;
}

}  // namespace nullflow
