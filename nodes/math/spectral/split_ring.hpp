#pragma once

#include <vector>

#include "nodes/math/spectral/lanes.hpp"

namespace nullflow {

/// The Fourier transform of a pair of long rings, with one butterfly more than ring_kernels.hpp
/// has, and the same layout. Each longitude φ < π/4 also serves π/2 − φ, which halves the sums.
///
/// Even orders split by m mod 4. Odd ones, with a± and b± the modes of order 4n ± 1, give
///   Σ a cos mφ = A cos φ − B sin φ,   A = Σ (a₊ + a₋) cos 4nφ,   B = Σ (a₊ − a₋) sin 4nφ,
///   Σ b sin mφ = C sin φ + D cos φ,   C = Σ (b₊ − b₋) cos 4nφ,   D = Σ (b₊ + b₋) sin 4nφ.
class SplitRing {
 public:
  /// `longitudes` are those in a quarter of the ring.
  SplitRing(int mmax, int longitudes);

  /// Only the orders up to `highest` are read, or written. `scratch` has 8 (longitudes + 2) places.
  void to_points(const Lanes* north, const Lanes* south, int highest, Lanes* points,
                 std::size_t stride) const;
  void to_modes(const Lanes* points, std::size_t stride, int highest, Lanes* scratch, Lanes* north,
                Lanes* south) const;

 private:
  int longitudes_;
  int pairs_;  ///< Of longitudes; the middle one may be its own partner.
  int terms_;
  std::vector<double> turns_;      ///< cos φ and sin φ.
  std::vector<double> synthesis_;  ///< By [group of longitudes][even order][longitude].
  /// For the orders 4n, and for 4n + 2: by [block][longitude][term].
  std::array<std::vector<double>, 2> analysis_;
};

}  // namespace nullflow
