#include "nodes/math/spectral/split_ring.hpp"

#include <cmath>
#include <numbers>

#include "nodes/math/spectral/ring_kernels.hpp"

namespace nullflow {
namespace {

using ring_kernels::add_terms;
using ring_kernels::in_blocks;
using ring_kernels::TrigSums;

template <int N>
[[gnu::always_inline]] inline void start_from(TrigSums<N>& sums, Lanes north, Lanes south) {
  unrolled<N>([&](int n) { sums[n] = {north, Lanes{}, south, Lanes{}}; });
}

/// Longitudes that synthesis takes at once: eight sums each must fit in the registers.
constexpr int group = lane_count == 8 ? 3 : 1;

/// Calls `body(first, size)` for nearly equal groups that cover `count`.
template <class Body>
[[gnu::always_inline]] inline void in_groups(int count, const Body& body) {
  for (int first = 0; first < count;) {
    const int left = count - first;
    const int size = left == group + 1 ? left / 2 : std::min(left, group);
    body(first, size);
    first += size;
  }
}

/// The values at φ, π + φ, −φ and π − φ, from those of the even and the odd orders at φ and −φ.
[[gnu::always_inline]] inline void write_images(Lanes even, Lanes odd, Lanes even_mirrored,
                                                Lanes odd_mirrored, Lanes* at, std::size_t stride) {
  at[0] = even + odd;
  at[2 * stride] = even - odd;
  at[4 * stride] = even_mirrored + odd_mirrored;
  at[6 * stride] = even_mirrored - odd_mirrored;
}

/// One ring at N longitudes and their partners, whose points are `own` and `partners`.
template <int N>
[[gnu::always_inline]] inline void synthesise(const Lanes* modes, int highest, const double* table,
                                              const double* turns, Lanes* own, Lanes* partners,
                                              std::size_t stride) {
  // The cosine and the sine sums of the orders 4n, and of 4n + 2; then A, B, C and D.
  std::array<Lanes, 8 * N> sums;
  const auto add = [&](int sum, Lanes term, const std::array<Lanes, N>& factors) {
    unrolled<N>([&](int j) { sums[sum * N + j] += term * factors[j]; });
  };
  const auto factors = [&](int entry) {
    std::array<Lanes, N> row;
    unrolled<N>([&](int j) { row[j] = in_register(broadcast(table[entry + 2 * j])); });
    return row;
  };
  const auto add_term = [&](const Lanes* at, const auto& has_order) {
    const auto mode = [&](int place) {
      return has_order((place + 9) / 2 - 4) ? at[place] : Lanes{};
    };
    const std::array<Lanes, N> cosines = factors(0);
    add(0, in_register(mode(-1)), cosines);
    add(4, mode(1) + at[-3], cosines);
    add(6, mode(2) - at[-2], cosines);
    const std::array<Lanes, N> sines = factors(1);
    add(1, in_register(mode(0)), sines);
    add(5, mode(1) - at[-3], sines);
    add(7, mode(2) + at[-2], sines);
    if (!has_order(2)) return;
    add(2, in_register(at[3]), factors(2 * N));
    add(3, in_register(at[4]), factors(2 * N + 1));
  };
  const auto first_mode = [&](int place) { return place <= 2 * highest ? modes[place] : Lanes{}; };
  unrolled<N>([&](int j) {
    sums[j] = modes[0];
    sums[2 * N + j] = first_mode(3) * table[2 * N + 2 * j];
    sums[3 * N + j] = first_mode(4) * table[2 * N + 2 * j + 1];
    sums[4 * N + j] = first_mode(1);
    sums[6 * N + j] = first_mode(2);
    sums[N + j] = sums[5 * N + j] = sums[7 * N + j] = Lanes{};
  });
  // A term has the orders from m − 1 to m + 2.
  int m = 4;
  for (table += 4 * N; m + 2 <= highest; m += 4, table += 4 * N)
    add_term(modes + 2 * m, [](int /*above*/) { return true; });
  if (m - 1 <= highest) add_term(modes + 2 * m, [&](int above) { return m + above <= highest; });
  unrolled<N>([&](int j) {
    const auto sum = [&](int k) { return sums[k * N + j]; };
    const double c = turns[2 * j];
    const double s = turns[2 * j + 1];
    const Lanes even_sum = sum(0) + sum(3);
    const Lanes even_difference = sum(0) - sum(3);
    const Lanes other_sum = sum(2) + sum(1);
    const Lanes other_difference = sum(2) - sum(1);
    const Lanes a_plus_d = sum(4) + sum(7);
    const Lanes a_less_d = sum(4) - sum(7);
    const Lanes c_plus_b = sum(6) + sum(5);
    const Lanes c_less_b = sum(6) - sum(5);
    write_images(even_sum - other_sum, s * a_less_d + c * c_plus_b,
                 even_difference - other_difference, s * a_plus_d - c * c_less_b,
                 partners - 8 * j * stride, stride);
    write_images(even_sum + other_sum, c * a_plus_d + s * c_less_b,
                 even_difference + other_difference, c * a_less_d - s * c_plus_b,
                 own + 8 * j * stride, stride);
  });
}

/// The cosine and the sine sums of the even orders, and of the odd ones, from the four images.
[[gnu::always_inline]] inline std::array<Lanes, 4> read_images(const Lanes* at,
                                                               std::size_t stride) {
  const std::array<Lanes, 4> f{at[0], at[2 * stride], at[4 * stride], at[6 * stride]};
  return {(f[0] + f[1]) + (f[2] + f[3]), (f[0] + f[1]) - (f[2] + f[3]),
          (f[0] - f[1]) + (f[2] - f[3]), (f[0] - f[1]) - (f[2] - f[3])};
}

}  // namespace

SplitRing::SplitRing(int mmax, int longitudes)
    : longitudes_(longitudes), pairs_((longitudes + 1) / 2), terms_((mmax + 1) / 4 + 1) {
  const auto append = [&](std::vector<double>& table, int m, int j) {
    const long double angle = m * (j + 0.5L) * std::numbers::pi_v<long double> / (2 * longitudes);
    table.push_back(static_cast<double>(std::cos(angle)));
    table.push_back(static_cast<double>(std::sin(angle)));
  };
  for (int j = 0; j < pairs_; ++j) append(turns_, 1, j);
  in_groups(pairs_, [&](int first, int size) {
    for (int k = 0; k < 2 * terms_ * size; ++k)
      append(synthesis_, 2 * (k / size), first + k % size);
  });
  for (int kind = 0; kind < 2; ++kind) {
    in_blocks(terms_, [&](int first, int size) {
      for (int k = 0; k < pairs_ * size; ++k)
        append(analysis_.at(kind), 4 * (first + k % size) + 2 * kind, k / size);
    });
  }
}

[[gnu::flatten]] void SplitRing::to_points(const Lanes* north, const Lanes* south, int highest,
                                           Lanes* points, std::size_t stride) const {
  in_groups(pairs_, [&](int first, int size) {
    ring_kernels::with_size<group>(size, [&](auto count) {
#pragma GCC unroll 1
      for (int ring = 0; ring < 2; ++ring) {
        synthesise<count>(ring == 0 ? north : south, highest, &synthesis_[4 * terms_ * first],
                          &turns_[2 * first], points + (8 * first + ring) * stride,
                          points + (8 * (longitudes_ - 1 - first) + ring) * stride, stride);
      }
    });
  });
}

[[gnu::flatten]] void SplitRing::to_modes(const Lanes* points, std::size_t stride, int highest,
                                          Lanes* scratch, Lanes* north, Lanes* south) const {
  // By [longitude][kind of sum][ring][cosine, sine].
  const int pairs = pairs_;
  for (int j = 0; j < pairs; ++j) {
    const int partner = longitudes_ - 1 - j;
    const double c = turns_[2 * j];
    const double s = turns_[2 * j + 1];
    unrolled<2>([&](int ring) {
      const std::array<Lanes, 4> own = read_images(points + (8 * j + ring) * stride, stride);
      const std::array<Lanes, 4> other =
          partner > j ? read_images(points + (8 * partner + ring) * stride, stride)
                      : std::array<Lanes, 4>{};
      Lanes* to = scratch + 16 * j + 2 * ring;
      to[0] = own[0] + other[0];
      to[1] = own[1] - other[1];
      to[4] = own[0] - other[0];
      to[5] = own[1] + other[1];
      to[8] = c * own[2] + s * other[2];
      to[9] = c * other[2] - s * own[2];
      to[12] = s * own[3] + c * other[3];
      to[13] = c * own[3] - s * other[3];
    });
  }
  const auto put = [&](int place, Lanes in_north, Lanes in_south) {
    if (place < 0 || place > 2 * highest) return;
    north[place] = in_north;
    south[place] = in_south;
  };
  in_blocks(terms_, [&](int first, int size) {
    if (4 * first - 1 > highest) return;
    ring_kernels::with_size(size, [&](auto count) {
      unrolled<4>([&](int kind) {
        TrigSums<decltype(count)::value> sums;
        start_from<count>(sums, Lanes{}, Lanes{});
        add_terms<count>(sums, scratch + 4 * kind, scratch + 4 * kind + 2, 16, pairs,
                         &analysis_[kind == 1 ? 1 : 0][2 * pairs * first]);
        unrolled<count>([&](int n) {
          const std::array<Lanes, 4>& sum = sums[n];
          // The sine of order m is at 2m, after the cosine, which for m = 0 takes its place.
          const int at = 8 * (first + n);
          if (kind < 2) {
            put(at + 4 * kind, sum[1], sum[3]);
            put(std::max(0, at + 4 * kind - 1), sum[0], sum[2]);
          } else if (kind == 2) {
            put(at + 1, sum[0] + sum[1], sum[2] + sum[3]);
            put(at - 3, sum[0] - sum[1], sum[2] - sum[3]);
          } else {
            put(at + 2, sum[1] + sum[0], sum[3] + sum[2]);
            put(at - 2, sum[1] - sum[0], sum[3] - sum[2]);
          }
        });
      });
    });
  });
}

}  // namespace nullflow
