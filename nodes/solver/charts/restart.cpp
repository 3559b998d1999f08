#include "nodes/solver/charts/restart.hpp"

#include "engine/support/errors.hpp"
#include "nodes/math/spectral/content.hpp"

namespace nullflow {
namespace {

/// What a few cuts do not resolve is the noise of the old pieces, which more would only follow.
constexpr int most_cuts = 4;
/// An old break within this share of the chart's width from an end would leave a sliver.
constexpr double least_piece = 0.02;

/// Adds an interval of the new incoming cone, halved until it is resolved.
void add_resliced(Edge& cone, const Reslicer& reslicer, const RestartRequest& request,
                  Edge::Piece piece, int cuts) {
  const Element element = piece.element;
  piece.fields = reslicer.incoming(element.nodes());
  ModeSizes modes(piece.fields,
                  Weighing(piece.fields, extent_of(element.width(), request.dv, piece.fields)),
                  &element, nullptr);
  modes.sizes.merge(piece.past);
  if (cuts == 0 || null_errors(modes, 0).back() <= request.refinement.null_tolerance)
    return cone.pieces.push_back(std::move(piece));
  for (const Element& half : axis_from_breaks(
           {}, {element.lower, element.lower + element.width() / 2, element.upper}, element.degree))
    add_resliced(cone, reslicer, request, {half, {}, piece.past}, cuts - 1);
}

/// The harmonics of the cone that stand above the noise of the chart that made it.
Basis basis_above_noise(const Edge& cone, const RestartRequest& request) {
  Basis basis;
  const double noise = restart_noise * request.refinement.angular_tolerance;
  for (const Edge::Piece& piece : cone.pieces) {
    const Weighing weighing(piece.fields, extent_of(request.width, request.dv, piece.fields));
    const ModeSizes modes(piece.fields, weighing, nullptr, nullptr, {1, 1}, piece.past);
    const auto highest = [&](int direction) {
      const std::vector<double> sizes =
          modes.relative(direction, Yardstick(modes.sizes), policy::spectrum_floor);
      int n = static_cast<int>(sizes.size()) - 1;
      while (n > policy::kept_degrees && sizes[n] <= noise) --n;
      return n;
    };
    basis = widest(basis, {highest(ModeSizes::degree), highest(ModeSizes::order)});
  }
  return {basis.lmax, std::min(basis.lmax, basis.mmax)};
}

}  // namespace

std::tuple<Edge, LapseChange, std::string> restarted_cone(const RestartRequest& request,
                                                          const Inputs<Edge>& incoming) try {
  const Edge old = Edge::joined(incoming, {-HUGE_VAL}, {HUGE_VAL});
  const Slicing slicing = slicing_to_horizon(old, request.u, request.width, request.horizon);
  const double room = (old.upper() - request.u - slicing.bulge_range()[1]) / slicing.reach - 1;
  if (!(room > 0)) throw ComputeError("the horizon reaches the inner end of the domain");
  const Reslicer reslicer(old, slicing);

  // The old breaks stay, since the fields have slight kinks there.
  const double end = 1 + std::min(request.depth, room);
  std::vector<double> breaks{request.u};
  for (const Edge::Piece& piece : old.pieces) {
    const double s = (piece.element.upper - request.u) / slicing.reach;
    const double place = request.u + s * request.width;
    if (s > least_piece && s < end - least_piece && place > breaks.back()) breaks.push_back(place);
  }
  breaks.push_back(request.u + end * request.width);
  Edge cone;
  for (const Element& element : axis_from_breaks(
           {}, breaks, request.refinement.highest_degrees[0] + policy::cone_extra_degrees))
    add_resliced(cone, reslicer, request, {element, {}, old.past()}, most_cuts);
  LapseChange change = reslicer.outgoing();
  if (reslicer.basis().lmax > policy::kept_degrees) {
    change.basis = basis_above_noise(cone, request);
    for (Edge::Piece& piece : cone.pieces) piece.fields = in_basis(piece.fields, *change.basis);
  }
  return {cone, change, ""};
} catch (const ComputeError& error) {
  return {{}, {}, error.what()};
}

}  // namespace nullflow
