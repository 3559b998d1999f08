#pragma once

#include "nodes/physics/solution/tile.hpp"
#include "nodes/solver/measure/levels.hpp"

// The one measure of error. Each field is weighed by what it does to the metric across its tile,
// which has no units and does not change when u or v is rescaled. A weak part of the solution is
// then judged against its own size, down to the rounding of what it sits on.

namespace nullflow {

/// What a tile's weights are made of.
struct TileExtent {
  double du = 0;
  double dv = 0;
  double radius_squared = 1;  ///< The least over the sections, of the round part of g.
  double lapse_squared = 1;   ///< The greatest.
  NULLFLOW_MEMBERS(du, dv, radius_squared, lapse_squared)
};

TileExtent extent_of(double du, double dv, const Fields& fields);
TileExtent extent_of(const TileGrid& grid, const Fields& fields);

double weight_of(int field, const TileExtent& extent);

/// The weighed size of each family of fields.
struct Sizes {
  std::array<Levels, Fields::families> own{};
  /// With the constants that `own` leaves out; rounding is a fraction of this.
  std::array<double, Fields::families> background{};
  NULLFLOW_MEMBERS(own, background)

  void merge(const Sizes& other);
  /// `own` alone, down to a power of 4, so that a small change upstream leaves it as it is.
  [[nodiscard]] Sizes remembered() const;
};

/// What each family's errors are relative to.
class Yardstick {
 public:
  explicit Yardstick(const Sizes& sizes);

  [[nodiscard]] const Sizes& sizes() const { return sizes_; }
  [[nodiscard]] double scale(int family, int level) const { return scales_.at(family).at(level); }
  [[nodiscard]] double background(int family) const {
    return std::max(sizes_.background.at(family), scale(family, whole_field));
  }
  /// For warnings: a part of a tenth of the whole counts as the whole.
  [[nodiscard]] Yardstick lenient() const;
  /// A weighed error, less `noise` times its family's background, over that scale.
  [[nodiscard]] double relative(int family, int level, double error, double noise) const;

 private:
  Sizes sizes_;
  std::array<Levels, Fields::families> scales_{};
};

/// How many times its own width a tile counts for, in u and in v.
using Stretching = std::array<double, 2>;

struct Weighing {
  Weighing(const Fields& fields, const TileExtent& extent);

  /// A field that would weigh much more than the metric is taken relative to itself.
  std::array<double, Fields::count> weights{};
  std::array<Levels, Fields::count> norms{};  ///< Without the weights.
  Sizes sizes;
  double width_squared = 0;  ///< Ω²ΔuΔv/r².

  /// How much any field changes across the tile along u, or along v.
  [[nodiscard]] double change_along(bool u) const;

  /// An error in a rate is handed on, and read by the user, however thin its tile. So it is weighed
  /// over the length along which the sections or the lapse change. Where they hardly do, that is
  /// the range, of which the tile has these `shares`, or what the radius makes of the other length.
  [[nodiscard]] Stretching natural_stretching(const std::array<double, 2>& shares = {}) const;
  /// The weights over such lengths. None grows beyond making its field relative to itself.
  /// `for_v_tails` is for the roughness along v.
  [[nodiscard]] Weighing stretched(const Stretching& factors, const Yardstick& yardstick,
                                   bool for_v_tails = false) const;
};

/// How far apart two sets of fields on the same sections are, at the worst.
struct Gap {
  double relative = 0;  ///< By the yardstick.
  double absolute = 0;  ///< With no part judged against its own size.
  int field = 0;
  int section = 0;
  std::array<double, Fields::count> norms{};  ///< Of each field's difference, without its weight.
};

/// `noise` is the rounding that the weak parts are allowed.
Gap gap_between(const Fields& first, const Fields& second, const Weighing& weighing,
                const Yardstick& yardstick, double noise);

}  // namespace nullflow
