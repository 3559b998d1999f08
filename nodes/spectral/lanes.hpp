#pragma once

#include <array>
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

[[gnu::const]] Lanes exp(Lanes a);
[[gnu::const]] Lanes sqrt(Lanes a);

/// Calls `body(i)` for i = 0 … N − 1, unrolled, so that arrays indexed by i stay in registers.
template <int N, class Body>
[[gnu::always_inline]] inline void unrolled(const Body& body) {
#pragma GCC unroll 32
  for (int i = 0; i < N; ++i) body(i);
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

}  // namespace nullflow
