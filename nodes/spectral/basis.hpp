#pragma once

#include <algorithm>

#include "engine/graph/serial.hpp"

namespace nullflow {

/// The real harmonics of degree l ≤ lmax and order m ≤ mmax, in the order: m = 0 by l; then each
/// m ≥ 1 by l, with cos mφ before sin mφ.
struct Basis {
  int lmax = 0;
  int mmax = 0;
  NULLFLOW_MEMBERS(lmax, mmax)
  bool operator==(const Basis&) const = default;

  /// The index of the first harmonic of order m.
  [[nodiscard]] int offset(int m) const {
    return m == 0 ? 0 : lmax + 1 + (m - 1) * (2 * lmax + 2 - m);
  }
  [[nodiscard]] int size() const { return offset(mmax + 1); }
  /// For m ≥ 1 this is the cosine, and the sine follows it.
  [[nodiscard]] int index(int l, int m) const { return offset(m) + (m == 0 ? l : 2 * (l - m)); }

  /// The same symmetry at another degree.
  [[nodiscard]] Basis with_degree(int degree) const {
    return {degree, mmax == 0 ? 0 : std::min(degree, (mmax * degree + lmax - 1) / lmax)};
  }

  /// Calls `visit(index, l, m)` for each harmonic.
  template <class Visit>
  void for_each(const Visit& visit) const {
    for (int m = 0, index = 0; m <= mmax; ++m) {
      for (int l = m; l <= lmax; ++l) {
        visit(index++, l, m);
        if (m > 0) visit(index++, l, m);
      }
    }
  }
};

}  // namespace nullflow
