#include "nodes/solver/tile/expected_modes.hpp"

#include <cmath>

#include "nodes/math/geometry/packing.hpp"

namespace nullflow {
namespace {

/// A spectrum of a lower degree does not show how it falls.
constexpr int least_telling_degree = 4;
/// A symmetry may empty every other mode, so a mode counts as at least this share of the one
/// before.
constexpr double fastest_mode_fall = 0.1;
/// A slower fall is more likely the error of the coarse solution.
constexpr double slowest_mode_fall = 0.5;

}  // namespace

ExpectedModes::ExpectedModes(const StepGrid& fine, const Edge& left, const Edge& bottom)
    : given_(along(fine.grid, in_basis(bottom.on(fine.grid.u), fine.angular.basis),
                   in_basis(left.on(fine.grid.v), fine.angular.basis))) {
  given_[ModeSizes::degree].resize(fine.angular.basis.lmax + 1);
  expected_ = given_;
}

ExpectedModes::ByDirection ExpectedModes::along(const TileGrid& grid, const Fields& in_u,
                                                const Fields& in_v) {
  ModeSizes modes;
  for (const bool is_u : {true, false}) {
    const Fields& fields = is_u ? in_u : in_v;
    const Weighing weighing(fields, extent_of(grid, fields));
    for (const Edge::Piece& piece : Edge::along(is_u ? grid.u : grid.v, fields, {}).pieces) {
      modes.merge({piece.fields, weighing, is_u ? &piece.element : nullptr,
                   is_u ? nullptr : &piece.element});
    }
  }
  const Yardstick yardstick = Yardstick(modes.sizes).lenient();
  ByDirection sizes;
  for (const int direction : {ModeSizes::degree, ModeSizes::u, ModeSizes::v})
    sizes.at(direction) = modes.relative(direction, yardstick, 0);
  return sizes;
}

void ExpectedModes::learn_from(const TileGrid& grid, const Fields& solved) {
  if (std::min(grid.u[0].degree, grid.v[0].degree) < least_telling_degree) return;
  const ByDirection found =
      along(grid, solved.rows(grid.top_edge()), solved.rows(grid.right_edge()));
  for (std::size_t direction = 0; direction < found.size(); ++direction) {
    const std::vector<double>& sizes = found.at(direction);
    const std::size_t last = sizes.size() - 1;
    if (last < least_telling_degree) continue;
    const auto envelope = [&](std::size_t n) {
      return std::max(sizes[n], fastest_mode_fall * sizes[n - 1]);
    };
    double size = envelope(last);
    const double fall =
        size > 0 ? std::min(std::sqrt(size / envelope(last - 2)), slowest_mode_fall) : 0;
    for (std::size_t n = last + 1; n < given_.at(direction).size(); ++n) {
      size *= fall;
      expected_.at(direction)[n] = std::max(given_.at(direction)[n], size);
    }
  }
}

double ExpectedModes::above(ModeSizes::Direction direction, int n) const {
  const std::vector<double>& sizes = expected_.at(direction);
  return n + 1 < std::ssize(sizes) ? *std::max_element(sizes.begin() + n + 1, sizes.end()) : 0;
}

}  // namespace nullflow
