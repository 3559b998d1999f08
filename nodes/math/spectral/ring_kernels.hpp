#pragma once

#include <algorithm>

#include "nodes/math/spectral/lanes.hpp"

// The inner loops of the separable transform. Each is a small matrix product whose sums stay in
// registers, with a section in each lane and the table entries broadcast.

namespace nullflow::ring_kernels {

/// Ring pairs, longitudes or orders taken at once: four sums each must fit in the registers.
constexpr int block = lane_count == 8 ? 4 : 3;

/// Calls `body` with `size`, from 1 to `block`, as a compile-time constant.
template <int Size = block, class Body>
[[gnu::always_inline]] inline void with_size(int size, const Body& body) {
  if constexpr (Size > 1) {
    if (size < Size) return with_size<Size - 1>(size, body);
  }
  body(std::integral_constant<int, Size>());
}

/// Calls `body(first, size)` for nearly equal blocks that cover `count`.
template <class Body>
[[gnu::always_inline]] inline void in_blocks(int count, const Body& body) {
  const int blocks = (count + block - 1) / block;
  const int larger = count - blocks * (block - 1);  // when that is negative, only the last is short
  for (int first = 0, i = 0; first < count; ++i) {
    const int size = std::min(count - first, larger < 0 || i < larger ? block : block - 1);
    body(first, size);
    first += size;
  }
}

/// Two series in l of one order m, a and b, and the two Fourier modes x and y that they make:
///   x = Σ a even + σ b odd,   y = Σ b even + σ a odd   (see PolarFactor).
struct Series {
  Lanes* a;
  Lanes* b;
  int step;             ///< Between degrees in a and b.
  int count;            ///< Of degrees.
  const double* table;  ///< By degree, by ring pair: even, and odd if they are coupled.
  double mirror;        ///< The sign of the first `even` under θ → π − θ.
  Lanes* x;
  Lanes* y;
  std::size_t ring_stride;  ///< In x and y; the rings alternate north, south.
};

/// `Coupling` is σ, or 0 where `odd` vanishes. The derivatives of a scalar have no series b.
/// Null `multipliers` are all 1.
template <int Pairs, int Coupling, bool HasB>
[[gnu::flatten]] void legendre_synthesis(const Series& s, const double* multipliers) {
  constexpr int entries = Coupling != 0 ? 2 : 1;
  // Sums with the parity of the first degree's `even`, and with the other.
  std::array<std::array<Lanes, Pairs>, 2> x{};
  std::array<std::array<Lanes, Pairs>, 2> y{};
  const auto add_degree = [&](int k, int parity) {
    Lanes a = in_register(s.a[k * s.step]);
    Lanes b = HasB ? in_register(s.b[k * s.step]) : Lanes{};
    if (multipliers != nullptr) {
      a = in_register(a * multipliers[k]);
      if constexpr (HasB) b *= multipliers[k];
    }
    const double* row = s.table + k * Pairs * entries;
    unrolled<Pairs>([&](int r) {
      x[parity][r] += a * row[entries * r];
      if constexpr (HasB) y[parity][r] += b * row[entries * r];
      if constexpr (Coupling != 0 && HasB)
        x[1 - parity][r] += Coupling * (b * row[entries * r + 1]);
      if constexpr (Coupling != 0) y[1 - parity][r] += Coupling * (a * row[entries * r + 1]);
    });
  };
  int k = 0;
  for (; k + 1 < s.count; k += 2) {
    add_degree(k, 0);
    add_degree(k + 1, 1);
  }
  if (k < s.count) add_degree(k, 0);
  const std::size_t stride = s.ring_stride;
  Lanes* const to_x = s.x;
  Lanes* const to_y = s.y;
  const auto unfold = [&](int same, int other) {
    unrolled<Pairs>([&](int r) {
      to_x[2 * r * stride] = x[0][r] + x[1][r];
      to_y[2 * r * stride] = y[0][r] + y[1][r];
      to_x[(2 * r + 1) * stride] = x[same][r] - x[other][r];
      to_y[(2 * r + 1) * stride] = y[same][r] - y[other][r];
    });
  };
  if (s.mirror > 0) {
    unfold(0, 1);
  } else {
    unfold(1, 0);
  }
}

/// The transpose of the above, added to a and b, which may be the same series.
template <int Pairs, int Coupling>
[[gnu::flatten]] void legendre_analysis(const Series& s, const double* weights) {
  constexpr int entries = Coupling != 0 ? 2 : 1;
  std::array<std::array<Lanes, Pairs>, 2> x;
  std::array<std::array<Lanes, Pairs>, 2> y;
  unrolled<Pairs>([&](int r) {
    const auto fold = [&](const Lanes* modes, auto& folded) {
      // The weight comes last, so that what a mirror symmetry forbids is exactly zero.
      const Lanes north = modes[2 * r * s.ring_stride];
      const Lanes south = modes[(2 * r + 1) * s.ring_stride] * s.mirror;
      folded[0][r] = (north + south) * weights[r];
      folded[1][r] = (north - south) * weights[r];
    };
    fold(s.x, x);
    fold(s.y, y);
  });
  const Series series = s;  // a copy that the stores cannot alias
  const auto add_degree = [&](int k, int parity) {
    Lanes a = series.a[k * series.step];
    Lanes b = series.b[k * series.step];
    const double* row = series.table + k * Pairs * entries;
    unrolled<Pairs>([&](int r) {
      a += x[parity][r] * row[entries * r];
      b += y[parity][r] * row[entries * r];
      if constexpr (Coupling != 0) {
        a += Coupling * (y[1 - parity][r] * row[entries * r + 1]);
        b += Coupling * (x[1 - parity][r] * row[entries * r + 1]);
      }
    });
    series.a[k * series.step] = a;
    series.b[k * series.step] = b;
  };
  int k = 0;
  for (; k + 1 < series.count; k += 2) {
    add_degree(k, 0);
    add_degree(k + 1, 1);
  }
  if (k < series.count) add_degree(k, 0);
}

/// For each of N outputs: the cosine and sine sums of the north ring, then those of the south.
template <int N>
using TrigSums = std::array<std::array<Lanes, 4>, N>;

/// Adds `count` terms, each a (cosine, sine) pair in both rings, times a table of [term][N][cos,
/// sin].
template <int N>
[[gnu::always_inline]] inline void add_terms(TrigSums<N>& sums, const Lanes* north,
                                             const Lanes* south, int step, int count,
                                             const double* table) {
  for (int k = 0; k < count; ++k, north += step, south += step, table += 2 * N) {
    const std::array<Lanes, 4> terms{in_register(north[0]), in_register(north[1]),
                                     in_register(south[0]), in_register(south[1])};
    unrolled<N>(
        [&](int n) { unrolled<4>([&](int i) { sums[n][i] += terms[i] * table[2 * n + i % 2]; }); });
  }
}

/// The same for every other order, going on through the table.
template <int N>
[[gnu::always_inline]] inline void add_trig_terms(TrigSums<N>& sums, const Lanes* north,
                                                  const Lanes* south, int count,
                                                  const double*& table) {
  add_terms<N>(sums, north, south, 4, count, table);
  table += 2 * N * count;
}

/// Modes (m = 0, then the cosine and sine of each m) to the values at N longitudes φ < π/2 and
/// their images. Each φ gives 8 points: φ, π + φ, −φ and π − φ, each north and then south.
template <int N>
[[gnu::flatten]] void fourier_synthesis(const Lanes* north, const Lanes* south, int mmax,
                                        const double* table, Lanes* points, std::size_t stride) {
  TrigSums<N> sums;
  unrolled<N>([&](int n) { sums[n] = {north[0], Lanes{}, south[0], Lanes{}}; });
  add_trig_terms<N>(sums, north + 3, south + 3, mmax / 2, table);
  TrigSums<N> even;
  unrolled<N>([&](int n) {
    even[n] = {sums[n][0] + sums[n][1], sums[n][0] - sums[n][1], sums[n][2] + sums[n][3],
               sums[n][2] - sums[n][3]};
    sums[n] = {};
  });
  add_trig_terms<N>(sums, north + 1, south + 1, (mmax + 1) / 2, table);
  unrolled<N>([&](int n) {
    unrolled<2>([&](int ring) {
      const Lanes ahead = sums[n][2 * ring] + sums[n][2 * ring + 1];
      const Lanes behind = sums[n][2 * ring] - sums[n][2 * ring + 1];
      Lanes* at = points + (8 * n + ring) * stride;
      at[0] = even[n][2 * ring] + ahead;
      at[2 * stride] = even[n][2 * ring] - ahead;
      at[4 * stride] = even[n][2 * ring + 1] + behind;
      at[6 * stride] = even[n][2 * ring + 1] - behind;
    });
  });
}

/// Combines the images of each φ into the parts that even and odd orders see, in two arrays of
/// [longitude][north cosine, north sine, south cosine, south sine].
inline void fold_longitudes(const Lanes* points, std::size_t stride, int longitudes, Lanes* even,
                            Lanes* odd) {
  for (int j = 0; j < longitudes; ++j) {
    unrolled<2>([&](int ring) {
      const Lanes* at = points + (8 * j + ring) * stride;
      const std::array<Lanes, 4> f{at[0], at[2 * stride], at[4 * stride], at[6 * stride]};
      even[4 * j + 2 * ring] = (f[0] + f[1]) + (f[2] + f[3]);
      even[4 * j + 2 * ring + 1] = (f[0] + f[1]) - (f[2] + f[3]);
      odd[4 * j + 2 * ring] = (f[0] - f[1]) + (f[2] - f[3]);
      odd[4 * j + 2 * ring + 1] = (f[0] - f[1]) - (f[2] - f[3]);
    });
  }
}

/// The modes of the orders m, m + 2, … (N of them) from one of those arrays.
template <int N>
[[gnu::flatten]] void fourier_analysis(const Lanes* folded, int longitudes, const double* table,
                                       int m, Lanes* north, Lanes* south) {
  TrigSums<N> sums{};
  add_trig_terms<N>(sums, folded, folded + 2, longitudes, table);
  unrolled<N>([&](int n) {
    const int sine = 2 * (m + 2 * n);
    north[sine] = sums[n][1];  // for m = 0 the cosine then takes this place
    south[sine] = sums[n][3];
    north[std::max(sine - 1, 0)] = sums[n][0];
    south[std::max(sine - 1, 0)] = sums[n][2];
  });
}

}  // namespace nullflow::ring_kernels
