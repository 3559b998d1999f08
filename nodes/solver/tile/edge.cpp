#include "nodes/solver/tile/edge.hpp"

#include <numeric>

#include "nodes/math/geometry/packing.hpp"
#include "nodes/math/spectral/content.hpp"
#include "nodes/math/spectral/line_products.hpp"
#include "nodes/math/spectral/memo.hpp"

namespace nullflow {
namespace {

/// From the nodes of an element to those of another degree, under any map.
std::shared_ptr<const Matrix> change_of_degree(int from, int to) {
  constexpr int pairs_in_use = 256;  // they are small, and asked for often
  thread_local Memo<std::pair<int, int>, Matrix> matrices(pairs_in_use);
  return matrices.get({from, to}, [&] {
    return std::make_shared<const Matrix>(
        Element{{}, -1, 1, from}.interpolation(Element{{}, -1, 1, to}.nodes()));
  });
}

Fields interpolated(const Fields& fields, const Matrix& weights) {
  return fields.mapped([&](const Coefficients& field) { return along_u(weights, field); });
}

}  // namespace

Coefficients at_degree(const Coefficients& field, int from, int to, int line) {
  if (from == to) return field;
  const std::shared_ptr<const Matrix> matrix = change_of_degree(from, to);
  if (line == 1) return along_v(*matrix, field);
  const int elements = field.sections() / (line * (from + 1));
  const std::size_t length = line * field.width();
  Coefficients result(field.basis(), field.parts(), elements * (to + 1) * line);
  LineProducts{{matrix.get(), field.row(0), result.mutable_row(0), length, length},
               elements,
               (from + 1) * length,
               (to + 1) * length}
      .apply();
  return result;
}

Fields Edge::Piece::on(const Element& other, int first, int last) const {
  if (other.with_degree(element.degree) == element && last - first == other.size()) {
    return fields.mapped(
        [&](const Coefficients& field) { return at_degree(field, element.degree, other.degree); });
  }
  const std::vector<double> offsets = other.counted_from(element.start()).nodes();
  return interpolated(fields, element.counted_from(element.start())
                                  .interpolation(std::span(offsets).subspan(first, last - first)));
}

Edge Edge::along(const Axis& axis, const Fields& fields, const Sizes& past) {
  if (axis.size() == 1) return {{{axis[0], fields, past}}};
  Edge edge;
  std::vector<int> sections(axis[0].size());
  for (const Element& element : axis) {
    std::iota(sections.begin(), sections.end(), edge.pieces.size() * sections.size());
    edge.pieces.push_back({element, fields.rows(sections), past});
  }
  return edge;
}

Edge Edge::joined(const Inputs<Edge>& edges, FineCoordinate start, FineCoordinate end) {
  Edge whole;
  for (std::size_t k = 0; k < edges.size(); ++k) whole.append(*edges[k], start, end);
  return whole;
}

void Edge::append(const Edge& later, FineCoordinate start, FineCoordinate end) {
  for (const Piece& piece : later.pieces) {
    const FineCoordinate reached = pieces.empty() ? start : pieces.back().element.end();
    if (piece.element.end() > reached && piece.element.start() < end) pieces.push_back(piece);
  }
}

const Edge::Piece& Edge::piece_at(double x) const {
  return *std::partition_point(pieces.begin(), pieces.end() - 1,
                               [&](const Piece& piece) { return piece.element.upper < x; });
}

Basis Edge::basis_after(double x) const {
  Basis basis;
  for (const Piece& piece : pieces) {
    if (piece.element.upper > x) basis = widest(basis, piece.fields.metric.basis());
  }
  return basis;
}

Sizes Edge::past() const {
  Sizes sizes;
  for (const Piece& piece : pieces) sizes.merge(piece.past);
  return sizes;
}

Fields Edge::at(double x) const {
  const Piece& piece = piece_at(x);
  return interpolated(piece.fields, piece.element.interpolation({&x, 1}));
}

Fields Edge::on(const Axis& axis) const {
  std::vector<Fields> parts;
  auto piece = pieces.begin();
  for (const Element& element : axis) {
    while (piece->element.end() <= element.start()) ++piece;
    int first = 0;
    for (; piece->element.end() < element.end(); ++piece) {
      const std::vector<double> offsets = element.counted_from(element.start()).nodes();
      const double end = piece->element.counted_from(element.start()).upper;
      const auto last = static_cast<int>(std::ranges::upper_bound(offsets, end) - offsets.begin());
      if (last > first) parts.push_back(piece->on(element, first, last));
      first = last;
    }
    parts.push_back(piece->on(element, first, element.size()));
  }
  if (parts.size() == 1) return parts[0];
  const Basis basis = basis_after(-HUGE_VAL);
  for (Fields& part : parts) part = in_basis(part, basis);
  return concatenated(parts);
}

}  // namespace nullflow
