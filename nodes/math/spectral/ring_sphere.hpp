#pragma once

#include "nodes/math/spectral/harmonics.hpp"
#include "nodes/math/spectral/sphere.hpp"

namespace nullflow {

class LongRing;
class SplitRing;

/// Gauss–Legendre rings, with a separable transform folded about the equator and twice in
/// longitude. A few ring pairs at a time go from coefficients through the kernel and back, so a
/// whole grid is never held. With mmax = 0 each ring is one point. Grids of the same `work` and
/// share of the orders have the same points in the same order, so values may pass between them.
class RingSphere final : public Sphere {
 public:
  RingSphere(Basis basis, int work, bool reduced);

 private:
  struct Trigonometry {
    int longitudes = 0;  ///< In a quarter of the ring.
    std::vector<double> synthesis;
    std::vector<double> analysis;
    std::shared_ptr<const SplitRing> split;  ///< Instead of those, for many orders.
    std::shared_ptr<const LongRing> fast;    ///< Or this, for still more.
  };
  struct Pair {
    std::shared_ptr<const Trigonometry> trigonometry;
    int first_point = 0;
    int mmax = 0;  ///< The highest order that is not negligible on these rings.
  };
  struct Block {
    std::vector<Pair> pairs;  ///< From the poles on, so the last has the most orders.
    std::vector<double> weights;
    std::array<std::vector<double>, highest_spin + 1> legendre;
  };

  [[nodiscard]] std::size_t scratch_size(int components) const override;
  [[nodiscard]] std::uint64_t flops(int spin, int series) const override;
  void run(const Batch& batch, const Kernel& kernel) const override;

  [[nodiscard]] std::shared_ptr<const Trigonometry> trigonometry(int longitudes) const;
  [[nodiscard]] bool is_split() const { return basis().mmax >= 10; }
  void add_points(long double theta, double weight, int longitudes);
  /// Gives the highest order that is not negligible on each ring pair.
  std::vector<int> tabulate(int spin, std::span<const HalfAngle> thetas);
  template <bool Synthesis>
  void legendre(const Block& block, const Channel& channel, Lanes* modes, int components) const;
  void to_points(const Pair& pair, const Batch& batch, const Lanes* modes, int highest,
                 Lanes* scratch, Lanes* points) const;
  void to_modes(const Pair& pair, int components, const Lanes* points, int highest, Lanes* folded,
                Lanes* modes) const;

  std::vector<Block> blocks_;
  std::size_t mode_count_;
  int most_longitudes_ = 0;
  bool reduced_;
};

}  // namespace nullflow
