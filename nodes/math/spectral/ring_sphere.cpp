#include "nodes/math/spectral/ring_sphere.hpp"

#include <cmath>
#include <map>
#include <numbers>

#include "nodes/math/spectral/long_ring.hpp"
#include "nodes/math/spectral/ring_kernels.hpp"
#include "nodes/math/spectral/split_ring.hpp"
#include "nodes/math/spectral/table_work.hpp"

namespace nullflow {
namespace {

namespace kernels = ring_kernels;
using kernels::in_blocks;

constexpr long double long_pi = std::numbers::pi_v<long double>;

/// Offset by half a step, so that no point is its own image.
long double longitude(int j, int in_quarter) { return (j + 0.5L) * long_pi / (2 * in_quarter); }

}  // namespace

RingSphere::RingSphere(Basis basis, int work, bool reduced)
    : Sphere(basis), mode_count_(2 * basis.mmax + 1), reduced_(reduced) {
  const int pairs = work / 2 + 1;
  const std::vector<QuadratureNode> rings = gauss_legendre(2 * pairs);
  if (basis.mmax > 0) most_longitudes_ = (basis.with_degree(work).mmax + 2) / 2;
  std::map<int, std::shared_ptr<const Trigonometry>> by_length;
  std::vector<HalfAngle> thetas;
  in_blocks(pairs, [&](int first, int size) {
    Block& block = blocks_.emplace_back();
    for (int r = first; r < first + size; ++r) {
      const long double theta = std::acos(-rings[r].x);
      thetas.emplace_back(theta);
      const int longitudes = reduced
                                 ? static_cast<int>(std::ceil(most_longitudes_ * std::sin(theta)))
                                 : most_longitudes_;
      if (!by_length.contains(longitudes)) by_length[longitudes] = trigonometry(longitudes);
      block.pairs.push_back({by_length[longitudes], static_cast<int>(points_.size())});
      block.weights.push_back(
          static_cast<double>(rings[r].weight * 2 * long_pi / std::max(1, 4 * longitudes)));
      add_points(theta, block.weights.back(), longitudes);
    }
  });
  std::array<std::vector<int>, highest_spin + 1> orders;
  parallel_each(highest_spin + 1, table_work(basis, thetas.size()),
                [&](int spin) { orders.at(spin) = tabulate(spin, thetas); });
  std::size_t ring = 0;
  for (Block& block : blocks_) {
    for (Pair& pair : block.pairs) {
      for (const std::vector<int>& highest : orders) pair.mmax = std::max(pair.mmax, highest[ring]);
      ++ring;
    }
  }
}

void RingSphere::add_points(long double theta, double weight, int longitudes) {
  const auto add_pair = [&](long double phi) {
    for (const long double ring : {theta, long_pi - theta})
      points_.push_back({static_cast<double>(ring), static_cast<double>(phi), weight});
  };
  if (longitudes == 0) add_pair(0);
  for (int j = 0; j < longitudes; ++j) {
    const long double phi = longitude(j, longitudes);
    for (const long double image : {phi, long_pi + phi, -phi, long_pi - phi}) add_pair(image);
  }
}

std::shared_ptr<const RingSphere::Trigonometry> RingSphere::trigonometry(int longitudes) const {
  auto tables = std::make_shared<Trigonometry>();
  tables->longitudes = longitudes;
  const auto append = [&](std::vector<double>& table, int m, int j) {
    table.push_back(static_cast<double>(std::cos(m * longitude(j, longitudes))));
    table.push_back(static_cast<double>(std::sin(m * longitude(j, longitudes))));
  };
  const int mmax = basis().mmax;
  if (LongRing::pays(mmax, longitudes)) {
    tables->fast = std::make_shared<LongRing>(longitudes);
    return tables;
  }
  if (is_split()) {
    tables->split = std::make_shared<SplitRing>(mmax, longitudes);
    return tables;
  }
  in_blocks(longitudes, [&](int first, int size) {
    for (const int lowest : {2, 1}) {
      for (int m = lowest; m <= mmax; m += 2) {
        for (int j = first; j < first + size; ++j) append(tables->synthesis, m, j);
      }
    }
  });
  for (int parity = 0; parity < 2; ++parity) {
    in_blocks((mmax + 2 - parity) / 2, [&](int first, int size) {
      for (int j = 0; j < longitudes; ++j) {
        for (int n = first; n < first + size; ++n) append(tables->analysis, parity + 2 * n, j);
      }
    });
  }
  return tables;
}

std::vector<int> RingSphere::tabulate(int spin, std::span<const HalfAngle> thetas) {
  std::vector<int> highest(thetas.size());
  std::size_t entries = 0;
  for (int m = 0; m <= basis().mmax; ++m)
    entries += (spin > 0 && m > 0 ? 2 : 1) * std::max(0, basis().lmax + 1 - std::max(m, spin));
  for (Block& block : blocks_) block.legendre.at(spin).reserve(entries * block.pairs.size());
  for (int m = 0; m <= basis().mmax; ++m) {
    const auto rings = polar_factors(spin, m, basis().lmax, thetas);
    std::size_t first = 0;
    for (Block& block : blocks_) {
      for (int l = std::max(m, spin); l <= basis().lmax; ++l) {
        for (std::size_t r = first; r < first + block.pairs.size(); ++r) {
          block.legendre.at(spin).push_back(rings[r][l].even);
          if (spin > 0 && m > 0) block.legendre.at(spin).push_back(rings[r][l].odd);
          // Near the poles the high orders are far below rounding.
          if (!is_split() || std::abs(rings[r][l].even) + std::abs(rings[r][l].odd) > 1e-17)
            highest[r] = m;
        }
      }
      first += block.pairs.size();
    }
  }
  return highest;
}

std::size_t RingSphere::scratch_size(int components) const {
  return (2 * kernels::block * mode_count_ + 8 * most_longitudes_) * components +
         8 * most_longitudes_ + 2 * mode_count_ + 16;
}

std::uint64_t RingSphere::flops(int spin, int series) const {
  std::uint64_t pairs = 0;
  for (const Block& block : blocks_) pairs += block.pairs.size();
  const std::uint64_t legendre = 2 * blocks_[0].legendre.at(spin).size() / blocks_[0].pairs.size();
  const int mmax = basis().mmax;
  const int per_point = blocks_.back().pairs.back().trigonometry->fast
                            ? static_cast<int>(2.5 * std::log2(4 * most_longitudes_))
                            : (is_split() ? mmax / 2 + 5 : mmax + 2);
  const std::uint64_t fourier = mmax == 0 ? 0 : points_.size() * per_point;
  // Each entry of the table serves a cosine and a sine, except at m = 0.
  return series * pairs * (2 * legendre - 2 * (basis().lmax + 1 - spin)) +
         (spin == 0 ? 1 : 2) * fourier;
}

template <bool Synthesis>
void RingSphere::legendre(const Block& block, const Channel& channel, Lanes* modes,
                          int components) const {
  kernels::with_size(static_cast<int>(block.pairs.size()), [&](auto pairs) {
    const double* table = block.legendre[channel.spin].data();
    Lanes* const f1 = modes + channel.component * mode_count_;
    Lanes* const f2 = f1 + mode_count_;
    for (int m = 0; m <= block.pairs.back().mmax; ++m) {
      const int first = std::max(m, channel.spin);
      const int count = basis().lmax - first + 1;
      const int at = basis().index(first, m);
      const auto apply = [&]<int Coupling>(std::integral_constant<int, Coupling>, Lanes* a,
                                           Lanes* b, Lanes* x, Lanes* y) {
        const kernels::Series series{a,     b,     m == 0 ? 1 : 2,
                                     count, table, (first + m + channel.spin) % 2 == 0 ? 1.0 : -1.0,
                                     x,     y,     components * mode_count_};
        if constexpr (Synthesis) {
          // Every multiplier but `one` vanishes at l = 0.
          const double* multipliers =
              channel.multipliers[0] == 1 ? nullptr : channel.multipliers + first;
          if (b != nullptr) {
            kernels::legendre_synthesis<pairs, Coupling, true>(series, multipliers);
          } else {
            kernels::legendre_synthesis<pairs, Coupling, false>(series, multipliers);
          }
        } else {
          kernels::legendre_analysis<pairs, Coupling>(series, block.weights.data());
        }
      };
      constexpr std::integral_constant<int, 0> uncoupled;
      Lanes* const e = channel.electric + at;
      const auto magnetic = [&](int k) {
        return channel.magnetic != nullptr ? channel.magnetic + at + k : nullptr;
      };
      const int cosine = std::max(2 * m - 1, 0);
      const int sine = 2 * m;
      if (channel.spin == 0) {
        apply(uncoupled, e, m == 0 ? e : e + 1, f1 + cosine, f1 + sine);
      } else if (m == 0) {
        apply(uncoupled, e, magnetic(0), f1, f2);
      } else {
        apply(std::integral_constant<int, 1>(), e, magnetic(1), f1 + cosine, f2 + sine);
        apply(std::integral_constant<int, -1>(), e + 1, magnetic(0), f1 + sine, f2 + cosine);
        table += count * pairs;
      }
      table += count * pairs;
    }
  });
}

void RingSphere::to_points(const Pair& pair, const Batch& batch, const Lanes* modes, int highest,
                           Lanes* scratch, Lanes* points) const {
  const std::size_t stride = batch.source_components;
  const int mmax = basis().mmax;
  for (const Channel& channel : batch.sources) {
    if (channel.electric == nullptr) continue;
    for (int c = channel.component; c < channel.component + (channel.spin == 0 ? 1 : 2); ++c) {
      const Lanes* north = modes + c * mode_count_;
      if (const auto& fast = pair.trigonometry->fast) {
        fast->to_points(north, north + stride * mode_count_, highest, scratch, points + c, stride);
        continue;
      }
      if (const auto& split = pair.trigonometry->split) {
        split->to_points(north, north + stride * mode_count_, highest, points + c, stride);
        continue;
      }
      in_blocks(pair.trigonometry->longitudes, [&](int first, int size) {
        kernels::with_size(size, [&](auto n) {
          kernels::fourier_synthesis<n>(north, north + stride * mode_count_, mmax,
                                        &pair.trigonometry->synthesis[2 * mmax * first],
                                        points + 8 * first * stride + c, stride);
        });
      });
    }
  }
}

void RingSphere::to_modes(const Pair& pair, int components, const Lanes* points, int highest,
                          Lanes* folded, Lanes* modes) const {
  const int longitudes = pair.trigonometry->longitudes;
  for (int c = 0; c < components; ++c) {
    Lanes* north = modes + c * mode_count_;
    if (const auto& fast = pair.trigonometry->fast) {
      fast->to_modes(points + c, components, highest, folded, north,
                     north + components * mode_count_);
      continue;
    }
    if (const auto& split = pair.trigonometry->split) {
      split->to_modes(points + c, components, highest, folded, north,
                      north + components * mode_count_);
      continue;
    }
    kernels::fold_longitudes(points + c, components, longitudes, folded, folded + 4 * longitudes);
    const double* table = pair.trigonometry->analysis.data();
    for (int parity = 0; parity < 2; ++parity) {
      in_blocks((basis().mmax + 2 - parity) / 2, [&](int first, int size) {
        kernels::with_size(size, [&](auto n) {
          kernels::fourier_analysis<n>(folded + 4 * longitudes * parity, longitudes, table,
                                       parity + 2 * first, north, north + components * mode_count_);
        });
        table += 2 * size * longitudes;
      });
    }
  }
}

void RingSphere::run(const Batch& batch, const Kernel& kernel) const {
  if (reduced_ && !batch.results.empty()) throw std::logic_error("reduced rings cannot project");
  // Modes are held by [ring][component][mode], and values by [point][component].
  const std::size_t in = batch.source_components;
  const std::size_t out = batch.result_components;
  const std::size_t block_modes = 2 * kernels::block * mode_count_;
  const std::size_t pair_points = 8 * most_longitudes_;
  Lanes* const modes_in = batch.scratch;
  Lanes* const modes_out = modes_in + block_modes * in;
  Lanes* const points_in = modes_out + block_modes * out;
  Lanes* const points_out = points_in + pair_points * in;
  Lanes* const folded = points_out + pair_points * out;
  const bool axisymmetric = basis().mmax == 0;  // then the modes are the values

  for (const Channel& channel : batch.sources) {
    for (std::size_t p = 0; batch.is_first && channel.electric == nullptr &&
                            p < (axisymmetric ? block_modes : pair_points);
         ++p) {
      std::fill_n((axisymmetric ? modes_in : points_in) + p * in + channel.component,
                  channel.spin == 0 ? 1 : 2, Lanes{});
    }
  }
  for (const Block& block : blocks_) {
    for (const Channel& channel : batch.sources) {
      if (channel.electric != nullptr)
        legendre<true>(block, channel, modes_in, batch.source_components);
    }
    if (axisymmetric)
      kernel({batch.first_section, block.pairs[0].first_point,
              2 * static_cast<int>(block.pairs.size()), modes_in, modes_out});
    for (std::size_t r = 0; r < block.pairs.size() && !axisymmetric; ++r) {
      const Pair& pair = block.pairs[r];
      to_points(pair, batch, modes_in + 2 * r * in * mode_count_, pair.mmax, folded, points_in);
      kernel({batch.first_section, pair.first_point, 8 * pair.trigonometry->longitudes, points_in,
              points_out});
      to_modes(pair, batch.result_components, points_out, block.pairs.back().mmax, folded,
               modes_out + 2 * r * out * mode_count_);
    }
    for (const Channel& channel : batch.results)
      legendre<false>(block, channel, modes_out, batch.result_components);
  }
}

}  // namespace nullflow
