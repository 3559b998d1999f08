#pragma once

#include <complex>
#include <vector>

#include "nodes/spectral/lanes.hpp"

namespace nullflow {

/// The fast Fourier transform of a pair of rings, as the one complex function north + i south, with
/// a section in each lane. Modes are laid out as in ring_kernels.hpp. The values are left in the
/// order that the butterflies give them, each north and then south.
class LongRing {
 public:
  /// The least number from `longitudes` on that has no prime factor above 7.
  static int smooth(int longitudes);
  /// Whether it can take these orders on such a ring, and faster than SplitRing's sums.
  static bool pays(int mmax, int longitudes);

  /// `longitudes` are those in a quarter of the ring, and must be smooth and at least 2.
  explicit LongRing(int longitudes);

  /// φ of each pair of values.
  [[nodiscard]] std::vector<long double> angles() const;

  /// Only the orders up to `highest` are read, or written. `scratch` has 8 × longitudes places.
  void to_points(const Lanes* north, const Lanes* south, int highest, Lanes* scratch, Lanes* points,
                 std::size_t stride) const;
  void to_modes(const Lanes* points, std::size_t stride, int highest, Lanes* scratch, Lanes* north,
                Lanes* south) const;

 private:
  /// Splits each transform of `radix` × `span` terms into `radix` of `span` terms.
  struct Pass {
    int radix = 0;
    std::size_t span = 0;
    std::vector<std::complex<double>> twiddles;  ///< By [term][part after the first].
  };

  int longitudes_;
  /// Of the first pass, whose radix is 4: ½ exp(ikφ) for the first four φ, by [k][φ].
  std::vector<std::complex<double>> phases_;
  std::vector<Pass> passes_;
};

}  // namespace nullflow
