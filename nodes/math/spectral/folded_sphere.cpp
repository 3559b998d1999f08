#include "nodes/math/spectral/folded_sphere.hpp"

#include <cmath>
#include <numbers>
#include <set>

#include "nodes/math/spectral/table_work.hpp"

namespace nullflow {
namespace {

namespace folded = folded_kernels;

constexpr long double half_turn = std::numbers::pi_v<long double>;
constexpr int pseudo_scalar = highest_spin + 1;

/// Calls `body(first, size)` for blocks of `most` that cover `count`.
template <class Body>
[[gnu::always_inline]] inline void in_rows(int count, int most, const Body& body) {
  for (int first = 0; first < count; first += most) body(first, std::min(most, count - first));
}

/// The bits in which the classes of f₁ or f₂ differ from those of the harmonics that make it.
unsigned class_shift(int spin, bool second) {
  return (spin % 2 != 0 ? PointGroup::equator : 0) ^ (second ? PointGroup::mirrors : 0);
}

/// The harmonics of one order and class, from the degree `lowest` on.
folded::Degrees series_of(const Basis& basis, bool magnetic, int order, unsigned wanted,
                          int lowest) {
  folded::Degrees series;
  basis.for_each_of(magnetic, [&](int index, int l, int m, bool sine) {
    if (m != order || l < lowest || basis.group.class_of(l, m, sine, magnetic) != wanted) return;
    if (series.count == 0) series = {index, 0, 0, l};
    if (++series.count == 2) series.step = index - series.first;
  });
  return series;
}

}  // namespace

FoldedSphere::FoldedSphere(Basis basis, int work, bool reduced) : Sphere(basis), reduced_(reduced) {
  choose_images();
  const int period = basis.group.period;
  if (basis.mmax > 0) terms_ = (basis.mmax / period + 1) / 2;
  const int in_quarter = (basis.with_degree(work).mmax + 2) / 2;
  const int pairs = work / 2 + 1;
  const std::vector<QuadratureNode> nodes = gauss_legendre(2 * pairs);
  blocks_.resize((pairs + folded::most_pairs - 1) / folded::most_pairs);
  std::vector<HalfAngle> thetas;
  for (int r = 0; r < pairs; ++r) {
    const long double theta = std::acos(-nodes[r].x);
    // The longitudes of the whole grid if they have the symmetry, so that products alias alike.
    const int whole =
        2 * (reduced ? static_cast<int>(std::ceil(in_quarter * std::sin(theta))) : in_quarter);
    const Ring& ring = ring_with(basis.mmax > 0 ? (whole + period - 1) / period : 2);
    const Pair pair{
        &ring, static_cast<int>(points_.size()),
        static_cast<double>(nodes[r].weight * 8 * half_turn / (ring.in_half_turn * classes_))};
    blocks_[r * blocks_.size() / pairs].pairs.push_back(pair);
    thetas.emplace_back(theta);
    add_points(theta, pair);
  }
  parallel_each(channel_kinds, table_work(basis, thetas.size()),
                [&](int kind) { plan(kind, thetas); });
}

long double FoldedSphere::Ring::psi(int j) const { return (j + 0.5L) * half_turn / in_half_turn; }

/// Just enough of the three maps to tell the allowed classes apart.
void FoldedSphere::choose_images() {
  if (basis().mmax == 0) return;  // then it is packed only if the south mirrors the north
  for (const unsigned bit : {PointGroup::turn, PointGroup::meridian, PointGroup::equator}) {
    generators_.push_back(bit);
    std::set<int> slots;
    for (unsigned c = 0; c < 8; ++c) {
      if (basis().group.allows(c)) slots.insert(slot_of(c));
    }
    if (std::ssize(slots) == classes_) generators_.pop_back();
    classes_ = static_cast<int>(slots.size());
  }
}

int FoldedSphere::slot_of(unsigned function_class) const {
  int slot = 0;
  for (std::size_t k = 0; k < generators_.size(); ++k)
    slot |= (function_class & generators_[k]) != 0 ? 1 << k : 0;
  return slot;
}

void FoldedSphere::add_points(long double theta, const Pair& pair) {
  for (int j = 0; j < pair.ring->longitudes(); ++j) {
    for (int image = 0; image < classes_; ++image) {
      const auto moved_by = [&](unsigned bit) { return (image & slot_of(bit)) != 0; };
      const long double psi = basis().mmax > 0 ? pair.ring->psi(j) : 0;
      const long double phi = ((moved_by(PointGroup::meridian) ? -psi : psi) +
                               (moved_by(PointGroup::turn) ? half_turn : 0)) /
                              basis().group.period;
      points_.push_back(
          {static_cast<double>(moved_by(PointGroup::equator) ? half_turn - theta : theta),
           static_cast<double>(phi), pair.ring->share_of(j) * pair.weight});
    }
  }
}

/// With the cosine or sine E and the other kind of B (see PolarFactor), and σ = 1 or −1:
///   f₁ = Σ E even + σ B odd,   f₂ = Σ B even + σ E odd.
void FoldedSphere::plan(int kind, std::span<const HalfAngle> thetas) {
  const PointGroup& group = basis().group;
  const int spin = kind == pseudo_scalar ? 0 : kind;
  for (int n = 0; n <= 2 * terms_; ++n) {
    const int m = n * group.period;
    const auto factors = polar_factors(spin, m, basis().lmax, thetas);
    const auto add = [&](const folded::Unit& unit, double sigma) {
      units_.at(kind).push_back(unit);
      std::size_t first = 0;
      for (Block& block : blocks_) {
        for (int part = 0; part < 2; ++part) {
          const folded::Degrees& series = unit.series.at(part);
          for (int row = 0; row < series.count * unit.modes; ++row) {
            for (std::size_t r = first; r < first + block.pairs.size(); ++r) {
              const PolarFactor& factor = factors[r][series.degree + 2 * (row / unit.modes)];
              block.legendre.at(kind).push_back(
                  unit.modes == 1 || row % 2 == part ? factor.even : sigma * factor.odd);
            }
          }
        }
        first += block.pairs.size();
      }
    };
    for (unsigned c = n % 2; c < 8; c += 2) {
      if (!group.allows(c)) continue;
      const folded::Degrees electric = series_of(basis(), false, m, c, spin);
      const folded::Degrees magnetic = series_of(basis(), true, m, c, spin);
      const int f1 = (n + 1) / 2 * classes_ + slot_of(c ^ class_shift(spin, false));
      const int f2 = (n + 1) / 2 * classes_ + slot_of(c ^ class_shift(spin, true));
      const int next_component = modes_of_component();
      const bool sine = (c & PointGroup::meridian) != 0;
      if (spin > 0 && m > 0) {
        add({{electric, magnetic}, 2, {f1, next_component + f2}}, sine ? -1 : 1);
        continue;
      }
      // The order 0 has no sine.
      if (kind != pseudo_scalar && !(m == 0 && sine)) add({{electric, {}}, 1, {f1}}, 0);
      if (kind != 0 && !(m == 0 && !sine))
        add({{folded::Degrees(), magnetic}, 1, {(spin > 0 ? next_component : 0) + f2}}, 0);
    }
  }
}

const FoldedSphere::Ring& FoldedSphere::ring_with(int in_half_turn) {
  const auto [place, is_new] = rings_.try_emplace(in_half_turn, Ring{in_half_turn, {}, {}});
  Ring& ring = place->second;
  for (unsigned shift = 0; shift < 8 && is_new && basis().mmax > 0; shift += 2) {
    std::vector<unsigned> by_slot(classes_);
    for (unsigned c = 0; c < 8; ++c) {
      if (!basis().group.allows(c)) continue;
      by_slot[slot_of(c ^ shift)] = c ^ shift;
      if (((c ^ shift) & ~PointGroup::equator) == 0)
        slots_with_mean_.at(shift / 2) |= 1U << slot_of(c ^ shift);
    }
    const auto append = [&](std::vector<double>& table, int term, int j) {
      for (const unsigned c : by_slot) {
        const long double angle = (2 * term + 2 - (c & PointGroup::turn)) * ring.psi(j);
        const bool sine = (c & PointGroup::meridian) != 0;
        table.push_back(static_cast<double>(sine ? std::sin(angle) : std::cos(angle)));
      }
    };
    in_rows(ring.longitudes(), folded::most_rows(classes_), [&](int first, int size) {
      for (int k = 0; k < terms_ * size; ++k)
        append(ring.synthesis.at(shift / 2), k / size, first + k % size);
    });
    in_rows(terms_, folded::most_rows(classes_), [&](int first, int size) {
      for (int k = 0; k < ring.longitudes() * size && !reduced_; ++k)
        append(ring.analysis.at(shift / 2), first + k % size, k / size);
    });
  }
  return ring;
}

int FoldedSphere::pair_stride(int components) const {
  // Odd, so that the pairs do not compete for the same sets of the processor's cache.
  return basis().mmax == 0 ? components : components * modes_of_component() + 1;
}

std::size_t FoldedSphere::scratch_size(int components) const {
  const std::size_t points = rings_.rbegin()->second.longitudes() * classes_;
  return folded::most_pairs * (pair_stride(components) + 1) + points * (components + 1);
}

std::uint64_t FoldedSphere::flops(int spin, int series) const {
  std::uint64_t legendre = 0;
  for (const Block& block : blocks_) legendre += block.legendre.at(spin).size();
  const std::uint64_t fourier = basis().mmax == 0 ? 0 : points_.size() * (2 * terms_ + 1);
  return spin == 0 ? 2 * legendre + fourier : series * legendre + 2 * fourier;
}

template <bool Synthesis>
void FoldedSphere::legendre(const Block& block, const Channel& channel, Lanes* modes,
                            int stride) const {
  const int kind = channel.pseudo ? pseudo_scalar : channel.spin;
  const std::array parts{channel.electric, channel.pseudo ? channel.electric : channel.magnetic};
  const auto for_pairs = [&](auto pairs) __attribute__((flatten, noinline)) {
    const double* table = block.legendre[kind].data();
    Lanes* const own = modes + channel.component * modes_of_component();
    for (const folded::Unit& unit : units_[kind]) {
      folded::with_size<2>(unit.modes, [&](auto count) {
        if constexpr (Synthesis) {
          folded::synthesise<pairs, count>(unit, parts, channel.multipliers, table, own, stride);
        } else {
          folded::analyse<pairs, count>(unit, parts, table, own, stride);
        }
      });
      table += (unit.series[0].count + unit.series[1].count) * unit.modes * pairs;
    }
  };
  folded::with_size<folded::most_pairs>(static_cast<int>(block.pairs.size()), for_pairs);
}

template <int Classes>
[[gnu::flatten]] void FoldedSphere::to_points(const Batch& batch, const Ring& ring,
                                              const Lanes* modes, Lanes* points) const {
  const std::size_t stride = batch.source_components;
  const int terms = terms_;
  const int longitudes = ring.longitudes();
  for (const Channel& channel : batch.sources) {
    for (int k = 0; channel.electric != nullptr && k < (channel.spin == 0 ? 1 : 2); ++k) {
      const int c = channel.component + k;
      const unsigned kind = class_shift(channel.spin, channel.pseudo || k == 1) / 2;
      const double* table = ring.synthesis[kind].data();
      const Lanes* const own = modes + c * (terms + 1) * Classes;
      const unsigned with_mean = slots_with_mean_[kind];
      std::array<Lanes, Classes> means;
      unrolled<Classes>([&](int i) { means[i] = (with_mean >> i & 1U) != 0 ? own[i] : Lanes{}; });
      in_rows(longitudes, folded::most_rows(Classes), [&](int first, int size) {
        folded::with_size<folded::most_rows(Classes)>(size, [&](auto n) {
          folded::fourier<Classes, n, true>(means, own + Classes, terms,
                                            table + first * terms * Classes,
                                            points + first * Classes * stride + c, stride);
        });
      });
    }
  }
}

template <int Classes>
[[gnu::flatten]] void FoldedSphere::to_modes(const Batch& batch, const Pair& pair,
                                             const Lanes* points, Lanes* folded,
                                             Lanes* modes) const {
  const std::size_t stride = batch.result_components;
  const int terms = terms_;
  const int longitudes = pair.ring->longitudes();
  for (const Channel& channel : batch.results) {
    for (int k = 0; k < (channel.spin == 0 ? 1 : 2); ++k) {
      const int c = channel.component + k;
      Lanes* const own = modes + c * (terms + 1) * Classes;
      std::array<Lanes, Classes> means{};
      for (int j = 0; j < longitudes; ++j) {
        const double weight = pair.weight * pair.ring->share_of(j);
        std::array<Lanes, Classes> images;
        unrolled<Classes>(
            [&](int i) { images[i] = weight * points[(j * Classes + i) * stride + c]; });
        folded::hadamard<Classes>(images.data());
        unrolled<Classes>([&](int i) { means[i] += folded[j * Classes + i] = images[i]; });
      }
      unrolled<Classes>([&](int i) { own[i] = means[i]; });
      const double* table = pair.ring->analysis[class_shift(channel.spin, k == 1) / 2].data();
      in_rows(terms, folded::most_rows(Classes), [&](int first, int size) {
        folded::with_size<folded::most_rows(Classes)>(size, [&](auto n) {
          folded::fourier<Classes, n, false>({}, folded, longitudes,
                                             table + first * longitudes * Classes,
                                             own + (first + 1) * Classes, 1);
        });
      });
    }
  }
}

/// The modes are then the values.
void FoldedSphere::run_axial(const Batch& batch, const Kernel& kernel) const {
  const int in = batch.source_components;
  const int out = batch.result_components;
  Lanes* const values_in = batch.scratch;
  Lanes* const values_out = values_in + folded::most_pairs * in;
  if (batch.is_first) std::fill_n(values_in, folded::most_pairs * in, Lanes{});
  for (const Block& block : blocks_) {
    for (const Channel& channel : batch.sources) {
      if (channel.electric != nullptr) legendre<true>(block, channel, values_in, in);
    }
    const int pairs = static_cast<int>(block.pairs.size());
    kernel({batch.first_section, block.pairs[0].first_point, pairs, values_in, values_out});
    for (int r = 0; r < pairs; ++r) {
      for (int c = 0; c < out; ++c) values_out[r * out + c] *= block.pairs[r].weight;
    }
    for (const Channel& channel : batch.results) legendre<false>(block, channel, values_out, out);
  }
}

template <int Classes>
void FoldedSphere::run_folded(const Batch& batch, const Kernel& kernel) const {
  // Modes are held by [ring pair][component][order][class], and values by [point][component].
  const int in = batch.source_components;
  const int out = batch.result_components;
  const int stride_in = pair_stride(in);
  const int stride_out = pair_stride(out);
  const int most_points = rings_.rbegin()->second.longitudes() * Classes;
  Lanes* const modes_in = batch.scratch;
  Lanes* const modes_out = modes_in + folded::most_pairs * stride_in;
  Lanes* const points_in = modes_out + folded::most_pairs * stride_out;
  Lanes* const points_out = points_in + most_points * in;
  Lanes* const folded = points_out + most_points * out;

  for (const Channel& channel : batch.sources) {
    for (int p = 0; batch.is_first && channel.electric == nullptr && p < most_points; ++p)
      std::fill_n(points_in + p * in + channel.component, channel.spin == 0 ? 1 : 2, Lanes{});
  }
  for (const Block& block : blocks_) {
    for (const Channel& channel : batch.sources) {
      if (channel.electric != nullptr) legendre<true>(block, channel, modes_in, stride_in);
    }
    for (int r = 0; r < std::ssize(block.pairs); ++r) {
      const Pair& pair = block.pairs[r];
      to_points<Classes>(batch, *pair.ring, modes_in + r * stride_in, points_in);
      kernel({batch.first_section, pair.first_point, pair.ring->longitudes() * Classes, points_in,
              points_out});
      to_modes<Classes>(batch, pair, points_out, folded, modes_out + r * stride_out);
    }
    for (const Channel& channel : batch.results)
      legendre<false>(block, channel, modes_out, stride_out);
  }
}

void FoldedSphere::run(const Batch& batch, const Kernel& kernel) const {
  if (reduced_ && !batch.results.empty()) throw std::logic_error("reduced rings cannot project");
  switch (classes_) {
    case 1:
      return run_axial(batch, kernel);
    case 2:
      return run_folded<2>(batch, kernel);
    case 4:
      return run_folded<4>(batch, kernel);
    default:
      return run_folded<8>(batch, kernel);
  }
}

}  // namespace nullflow
