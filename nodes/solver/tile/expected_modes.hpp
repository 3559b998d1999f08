#pragma once

#include "nodes/solver/measure/mode_sizes.hpp"
#include "nodes/solver/tile/trial.hpp"

namespace nullflow {

/// The sizes that a tile's modes are expected to have once it is solved, in the measure of error.
/// At first they are those of its two given edges.
class ExpectedModes {
 public:
  ExpectedModes(const StepGrid& fine, const Edge& left, const Edge& bottom);

  /// The far edges of a coarse solution are often rougher. Their spectra are continued to the
  /// degrees of the fine grid.
  void learn_from(const TileGrid& grid, const Fields& solved);

  /// The largest mode with a degree above n, in l, u or v.
  [[nodiscard]] double above(ModeSizes::Direction direction, int n) const;

 private:
  using ByDirection = std::array<std::vector<double>, 3>;
  static ByDirection along(const TileGrid& grid, const Fields& in_u, const Fields& in_v);

  ByDirection given_;
  ByDirection expected_;
};

}  // namespace nullflow
