#include "nodes/solver/measure/mode_sizes.hpp"

#include <cmath>
#include <mutex>

#include "engine/support/parallel.hpp"
#include "nodes/math/spectral/lanes.hpp"
#include "nodes/math/spectral/line_algebra.hpp"

namespace nullflow {
namespace {

using LevelSeries = std::array<std::vector<double>, 3>;

/// Relative to the background, in every mode.
constexpr double mode_noise = 4e-15;

void raise_to(std::vector<double>& sizes, const std::vector<double>& others) {
  if (sizes.size() < others.size()) sizes.resize(others.size());
  for (std::size_t n = 0; n < others.size(); ++n) sizes[n] = std::max(sizes[n], others[n]);
}

/// The degree and the order of each place in a row. Those of padding, which is zero, are 0.
std::vector<std::array<int, 2>> labels_of(const Coefficients& field) {
  std::vector<std::array<int, 2>> labels(field.width());
  for (int part = 0; part < field.parts(); ++part) {
    field.basis().for_each_of(part > 0 && part + 1 == field.parts(),
                              [&](int index, int l, int m, bool /*sine*/) {
                                labels[part * field.basis().size() + index] = {l, m};
                              });
  }
  return labels;
}

void add_harmonics(const Coefficients& field, double weight, LevelSeries& by_degree,
                   LevelSeries& by_order) {
  const Basis basis = field.basis();
  by_degree[aspherical].resize(basis.lmax + 1);
  by_order[off_axis].resize(basis.mmax + 1);
  if (basis.mmax > 0) by_degree[off_axis].resize(basis.lmax + 1);
  if (basis.lmax == 0) return;
  const std::vector<std::array<int, 2>> labels = labels_of(field);
  // A section in each lane: the powers of the axial modes by l, of the others by l, and by m.
  const std::size_t degrees = basis.lmax + 1;
  std::vector<Lanes> powers(2 * degrees + basis.mmax + 1);
  std::vector<Lanes> largest(powers.size());
  for (int first = 0; first < field.sections(); first += lane_count) {
    std::array<const double*, lane_count> rows{};
    for (int lane = 0; lane < lane_count; ++lane)
      rows[lane] = field.row(std::min(first + lane, field.sections() - 1));
    for (std::size_t at = 0; at < labels.size(); at += lane_count) {
      std::array<Lanes, lane_count> block;
      unrolled<lane_count>([&](int lane) { block[lane] = load_lanes(rows[lane] + at); });
      transpose(block);
      unrolled<lane_count>([&](std::size_t i) {
        if (at + i >= labels.size()) return;
        const auto [l, m] = labels[at + i];
        powers[(m > 0 ? degrees : 0) + l] += block[i] * block[i];
        if (m > 0) powers[2 * degrees + m] += block[i] * block[i];
      });
    }
    for (std::size_t l = 0; l < degrees; ++l) powers[l] += powers[degrees + l];
    for (std::size_t k = 0; k < powers.size(); ++k) {
      largest[k] = powers[k] > largest[k] ? powers[k] : largest[k];
      powers[k] = Lanes{};
    }
  }
  const auto take = [&](std::vector<double>& series, std::size_t start) {
    for (std::size_t n = 1; n < series.size(); ++n) {
      for (int lane = 0; lane < lane_count; ++lane)
        series[n] = std::max(series[n], largest[start + n][lane]);
    }
  };
  take(by_degree[aspherical], 0);
  take(by_degree[off_axis], degrees);
  take(by_order[off_axis], 2 * degrees);
  for (std::vector<double>* series :
       {&by_degree[aspherical], &by_degree[off_axis], &by_order[off_axis]}) {
    for (double& power : *series)
      power = weight * std::sqrt((field.parts() == 3 ? 2 : 1) * power) / unit_coefficient;
  }
}

/// Section s of `modes` belongs to the Legendre degree s / stride % count.
void add_legendre(const Coefficients& modes, double weight, int stride, int count,
                  LevelSeries& sizes) {
  const int levels = modes.basis().mmax > 0 ? 3 : (modes.basis().lmax > 0 ? 2 : 1);
  const std::vector<Levels> norms = grouped_levels(modes, stride, count);
  for (int level = 0; level < levels; ++level) {
    sizes.at(level).resize(count);
    for (int n = 0; n < count; ++n) sizes.at(level)[n] = weight * norms[n][level];
  }
}

/// The rounding in a spectrum, over its background.
double noise_of(const std::vector<double>& sizes, double background, double floor) {
  // A spectrum is level if its last two modes are above this share of the two before. Modes of
  // noise scatter, so up to the second times their size is noise.
  constexpr double level_share = 0.2;
  constexpr double scatter = 2;
  std::size_t n = sizes.size();
  while (n > 0 && sizes[n - 1] == 0) --n;
  if (n < 5) return mode_noise;
  const double last = std::max(sizes[n - 1], sizes[n - 2]);
  const bool level =
      last < floor * background && last > level_share * std::max(sizes[n - 3], sizes[n - 4]);
  return level ? std::max(mode_noise, scatter * last / background) : mode_noise;
}

/// The largest a_i b_j with i, j ≤ n < i + j.
double product_above(const std::vector<double>& a, const std::vector<double>& b, std::size_t n) {
  double largest = 0;
  double partner = 0;
  for (std::size_t i = 1; i <= n && i < a.size(); ++i) {
    if (n + 1 - i < b.size()) partner = std::max(partner, b[n + 1 - i]);
    largest = std::max(largest, a[i] * partner);
  }
  return largest;
}

}  // namespace

ModeSizes::ModeSizes(const Fields& fields, const Weighing& weighing, const Element* in_u,
                     const Element* in_v, const Stretching& stretching, const Sizes& past)
    : sizes(weighing.sizes) {
  sizes.merge(past);
  const Yardstick yardstick(sizes);
  const Weighing longer = weighing.stretched(stretching, yardstick);
  const Weighing for_v = weighing.stretched(stretching, yardstick, true);
  std::mutex merging;
  const auto add_field = [&](int k) {
    const Coefficients& field = fields[k];
    // In spherical symmetry b, ζ and Ωχ̂ vanish.
    if (field.empty() || (field.basis().lmax == 0 && weighing.norms.at(k)[whole_field] == 0 &&
                          Fields::info.at(k).rank > 0))
      return;
    std::array<LevelSeries, directions> own;
    add_harmonics(field, longer.weights.at(k), own[degree], own[order]);
    if (in_u != nullptr)
      add_legendre(along_u(in_u->to_legendre(), field, true), longer.weights.at(k),
                   field.sections() / in_u->size(), in_u->size(), own[u]);
    if (in_v != nullptr)
      add_legendre(along_v(in_v->to_legendre(), field, true), for_v.weights.at(k), 1, in_v->size(),
                   own[v]);
    const std::lock_guard lock(merging);
    for (int direction = 0; direction < directions; ++direction) {
      for (std::size_t level = 0; level < 3; ++level)
        raise_to(series.at(direction).at(Fields::info.at(k).family)[level],
                 own.at(direction)[level]);
    }
  };
  parallel_each(Fields::count, {.streamed = 200 * fields.metric.size()}, std::cref(add_field));
}

void ModeSizes::merge(const ModeSizes& other) {
  sizes.merge(other.sizes);
  for (std::size_t direction = 0; direction < series.size(); ++direction) {
    for (std::size_t family = 0; family < series[direction].size(); ++family) {
      for (std::size_t level = 0; level < 3; ++level)
        raise_to(series[direction][family][level], other.series[direction][family][level]);
    }
  }
}

void ModeSizes::pad(Basis basis) {
  raise_to(series[degree][0][aspherical], std::vector<double>(basis.lmax + 1));
  raise_to(series[order][0][off_axis], std::vector<double>(basis.mmax + 1));
}

std::vector<double> ModeSizes::relative(int direction, const Yardstick& yardstick,
                                        double floor) const {
  std::vector<double> largest(1);
  for (int family = 0; family < Fields::families; ++family) {
    for (const int level : {whole_field, aspherical, off_axis}) {
      std::vector<double> modes = series.at(direction).at(family).at(level);
      const double noise = noise_of(modes, yardstick.sizes().background.at(family), floor);
      for (double& size : modes) size = yardstick.relative(family, level, size, noise);
      raise_to(largest, modes);
    }
  }
  return largest;
}

std::vector<double> ModeSizes::truncation_errors(int direction, const Yardstick& yardstick,
                                                 double floor) const {
  // About what the equations' quadratic terms make of two modes of size 1.
  constexpr double product_factor = 0.3;
  // A distortion of the geometry or the connection above one over this couples each degree fully to
  // the next.
  constexpr double coupling_factor = 10;
  const std::vector<double> modes = relative(direction, yardstick, floor);
  const bool angular = direction == degree || direction == order;
  const int level = direction == order ? off_axis : aspherical;
  const double coupling =
      angular
          ? std::min(1.0, coupling_factor *
                              std::max(yardstick.sizes().own[0].at(level),
                                       yardstick.sizes().own[Fields::connection_family].at(level)))
          : 1;
  std::vector<double> errors(modes.size());
  double dropped = 0;
  for (std::size_t n = modes.size() - 1; n > 0; --n) {
    errors[n] = std::max(dropped, coupling * std::max(modes[n], n > 1 ? modes[n - 1] : 0));
    dropped = std::max(dropped, modes[n]);
    const std::vector<double>& geometry = series.at(direction)[0].at(level);
    for (int family = 0; family < Fields::families && angular; ++family) {
      const std::vector<double>& own = series.at(direction).at(family).at(level);
      errors[n] = std::max(
          {errors[n],
           yardstick.relative(0, level, product_factor * product_above(own, own, n), floor),
           yardstick.relative(family, level, product_factor * product_above(own, geometry, n),
                              floor)});
    }
  }
  errors[0] = dropped;
  return errors;
}

}  // namespace nullflow
