#pragma once

#include <array>
#include <cstdint>
#include <cstring>
#include <utility>

namespace nullflow {

#if defined(__AVX512F__)
constexpr int lane_count = 8;
#elif defined(__AVX__)
constexpr int lane_count = 4;
#else
constexpr int lane_count = 2;
#endif

/// One vector register of doubles. In the transforms each lane holds another section.
using Lanes [[gnu::vector_size(lane_count * sizeof(double))]] = double;

inline Lanes load_lanes(const double* from) {
  Lanes lanes;
  std::memcpy(&lanes, from, sizeof lanes);
  return lanes;
}

inline void store_lanes(double* to, Lanes lanes) { std::memcpy(to, &lanes, sizeof lanes); }

/// 0, 1, 2, …
inline Lanes lane_numbers() {
  Lanes numbers{};
#pragma GCC unroll 8
  for (int lane = 0; lane < lane_count; ++lane) numbers[lane] = lane;
  return numbers;
}

/// The first `count` lanes, and zeros.
[[gnu::always_inline]] inline Lanes load_first(const double* from, std::size_t count) {
#if defined(__AVX512F__)
  return __builtin_ia32_loadupd512_mask(from, Lanes{},
                                        static_cast<unsigned char>((1U << count) - 1));
#else
  if (count == lane_count) return load_lanes(from);
  Lanes lanes{};
  for (std::size_t lane = 0; lane + 1 < lane_count; ++lane) {
    if (lane < count) lanes[lane] = from[lane];
  }
  return lanes;
#endif
}

/// Stores the first `count` lanes, which may be none or all.
[[gnu::always_inline]] inline void store_first(double* to, Lanes lanes, std::size_t count) {
#if defined(__AVX512F__)
  __builtin_ia32_storeupd512_mask(to, lanes, static_cast<unsigned char>((1U << count) - 1));
#else
  if (count == lane_count) return store_lanes(to, lanes);
  for (std::size_t lane = 0; lane + 1 < lane_count; ++lane) {
    if (lane < count) to[lane] = lanes[lane];
  }
#endif
}

/// Keeps a value that is used several times in a register. Left alone, GCC loads it again for each
/// multiply-add, and the loads then take longer than the arithmetic.
[[gnu::always_inline]] inline Lanes in_register(Lanes lanes) {
#ifdef __x86_64__
  asm("" : "+v"(lanes));
#endif
  return lanes;
}

inline Lanes broadcast(double value) { return value - Lanes{}; }
inline Lanes abs(Lanes a) { return a < 0 ? -a : a; }
/// NaN in either operand gives NaN, so that no maximum hides one.
inline Lanes max(Lanes a, Lanes b) { return a > b ? a : (a <= b ? b : a + b); }

/// Calls `body(i)` for i = 0 … N − 1, unrolled, so that arrays indexed by i stay in registers.
template <int N, class Body>
[[gnu::always_inline]] inline void unrolled(const Body& body) {
#pragma GCC unroll 32
  for (int i = 0; i < N; ++i) body(i);
}

// These two are inline because a call from a kernel would send all its registers to the stack.

/// 2ⁿ eʳ with |r| ≤ ½ log 2, by Taylor's series. It is good to one unit in the last place.
inline Lanes exp(Lanes a) {
  using Bits [[gnu::vector_size(sizeof(Lanes))]] = std::uint64_t;
  constexpr double log2_head = 0x1.62e42fee00000p-1;  // its product with n is exact
  constexpr double log2_tail = 0x1.a39ef35793c76p-33;
  constexpr double rounder = 0x1.8p52;  // adding it leaves an integer in the last bits
  const Lanes x = a > 710 ? broadcast(710) : (a < -746 ? broadcast(-746) : a);
  const Lanes rounded = x * (1 / (log2_head + log2_tail)) + rounder;
  const Lanes n = rounded - rounder;
  const Lanes r = x - n * log2_head - n * log2_tail;
  const Lanes r2 = r * r;
  const Lanes r4 = r2 * r2;
  const auto four_terms = [&](double k, double first) {  // from r⁰/k!
    const double third = first / ((k + 1) * (k + 2));
    return (first + first / (k + 1) * r) + r2 * (third + third / (k + 3) * r);
  };
  const Lanes rest =
      four_terms(2, 1 / 2.0) + r4 * (four_terms(6, 1 / 720.0) + r4 * four_terms(10, 1 / 3628800.0));
  // 2ⁿ as two factors, since it need not be a normal number itself.
  const Bits exponents =
      __builtin_bit_cast(Bits, rounded) - (__builtin_bit_cast(std::uint64_t, rounder) - 2046);
  const Bits half = exponents >> 1U;
  return (1 + (r + r2 * rest)) * __builtin_bit_cast(Lanes, half << 52U) *
         __builtin_bit_cast(Lanes, (exponents - half) << 52U);
}

inline Lanes sqrt(Lanes a) {
#ifdef __AVX__
  asm("vsqrtpd %0, %0" : "+v"(a));
#else
  unrolled<lane_count>([&](int i) { a[i] = __builtin_sqrt(a[i]); });
#endif
  return a;
}

template <int Offset, int... I>
Lanes interleave(Lanes a, Lanes b, std::integer_sequence<int, I...> /*lanes*/) {
  return __builtin_shufflevector(a, b, (Offset + I / 2 + I % 2 * lane_count)...);
}

/// A perfect shuffle, log₂ n times over, transposes an n × n block.
[[gnu::always_inline]] inline void transpose(std::array<Lanes, lane_count>& rows) {
  constexpr int half = lane_count / 2;
  unrolled<__builtin_ctz(lane_count)>([&](int /*round*/) {
    const std::array<Lanes, lane_count> before = rows;
    unrolled<half>([&](int i) {
      rows[2 * i] =
          interleave<0>(before[i], before[i + half], std::make_integer_sequence<int, lane_count>());
      rows[2 * i + 1] = interleave<half>(before[i], before[i + half],
                                         std::make_integer_sequence<int, lane_count>());
    });
  });
}

/// In lane i, the sum over the lanes of row i.
[[gnu::always_inline]] inline Lanes row_sums(std::array<Lanes, lane_count> rows) {
  constexpr auto lanes = std::make_integer_sequence<int, lane_count>();
  unrolled<__builtin_ctz(lane_count)>([&](int round) {
    const int half = lane_count >> (round + 1);
    unrolled<lane_count / 2>([&](int i) {
      if (i >= half) return;
      rows[i] = interleave<0>(rows[i], rows[i + half], lanes) +
                interleave<lane_count / 2>(rows[i], rows[i + half], lanes);
    });
  });
  return rows[0];
}

}  // namespace nullflow
