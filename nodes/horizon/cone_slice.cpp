#include "nodes/horizon/cone_slice.hpp"

#include <cmath>

#include "nodes/geometry/metric.hpp"

namespace nullflow {

ConeSlice::ConeSlice(double v, const std::vector<ConePiece>& pieces, const TileSource& tiles) {
  for (const ConePiece& piece : pieces) {
    const std::shared_ptr<const Tile> tile = tiles(piece.tile);
    Tile metric{tile->grid, {}};
    std::tie(metric.fields.metric, metric.fields.shift, metric.fields.log_lapse) =
        std::tie(tile->fields.metric, tile->fields.shift, tile->fields.log_lapse);
    const Tile cell = metric.cell(piece.i, piece.j);
    // The cone cuts a curved cell obliquely, and so meets its polynomials in both directions.
    const Element& own = cell.grid.u[0];
    const Element& element = axis_.emplace_back(
        Element{own.map, piece.lower, piece.upper,
                own.degree + (cell.grid.is_curved() ? cell.grid.v[0].degree / 2 : 0)});
    std::array<std::vector<Fields>, 3> rows;
    for (const double u : element.nodes()) {
      const double xi = v / cell.grid.height(0, u);
      FieldJets here = cell.differentiated({&u, 1}, {&xi, 1});
      rows[0].push_back(std::move(here.value));
      rows[1].push_back(std::move(here.du));
      rows[2].push_back(std::move(here.dv));
    }
    jets_.push_back({concatenated(rows[0]), concatenated(rows[1]), concatenated(rows[2])});
  }
}

std::vector<ConeSlice::Section> ConeSlice::sections() const {
  const auto expansion = [](const Symmetric& metric, const Symmetric& metric_v, Real log_lapse) {
    const Metric g(metric);
    const Real theta = 0.5 * g.trace(metric_v) / lapse_squared(log_lapse);
    return std::array{theta * g.area_element(), g.area_element(), theta, -theta};
  };
  const std::shared_ptr<const Sphere> sphere = reading_grid(basis()).sphere();
  std::vector<Section> sections;
  for (std::size_t k = 0; k < axis_.size(); ++k) {
    const auto sums = reduce(*sphere, expansion, value(jets_[k].value.metric),
                             value(jets_[k].dv.metric), value(jets_[k].value.log_lapse));
    const std::vector<double> us = axis_[k].nodes();
    for (std::size_t n = 0; n < us.size(); ++n)
      sections.push_back({us[n], sums[n].integral[0] / sums[n].integral[1], -sums[n].maximum[3],
                          sums[n].maximum[2]});
  }
  return sections;
}

ConeSlice::Sampler::Sampler(const ConeSlice& slice, std::shared_ptr<const Sphere> sphere)
    : slice_(slice), sphere_(std::move(sphere)), tables_(slice.axis_.size()) {}

const Samples& ConeSlice::Sampler::table(int piece) {
  if (!tables_[piece]) {
    const auto widened = [&](const Fields& fields) {
      return fields.mapped(
          [&](const Coefficients& field) { return in_basis(field, sphere_->basis()); });
    };
    const Fields f = widened(slice_.jets_[piece].value);
    const Fields du = widened(slice_.jets_[piece].du);
    const Fields dv = widened(slice_.jets_[piece].dv);
    tables_[piece] = tabulate(
        *sphere_, [](const auto&... parts) { return MetricJets{parts...}; }, jet(f.metric),
        value(du.metric), value(dv.metric), jet(f.shift), value(du.shift), value(dv.shift),
        jet(f.log_lapse), value(du.log_lapse));
  }
  return *tables_[piece];
}

Samples ConeSlice::Sampler::at(const Samples& u) {
  Samples result(u.sections, u.points, real_count<MetricJets>);
  for (int s = 0; s < u.sections; ++s) {
    for (int p = 0; p < u.points; ++p) {
      const double inside = std::fmin(std::fmax(u(s, p), slice_.lower()), slice_.upper());
      const int piece = element_index(slice_.axis_, inside);
      const Element& element = slice_.axis_[piece];
      Matrix weights = element.interpolation({&inside, 1});
      if (u(s, p) != inside) {
        const Matrix slopes = element.differentiation({&inside, 1});
        for (int n = 0; n < weights.columns; ++n)
          weights(0, n) += (u(s, p) - inside) * slopes(0, n);
      }
      const Samples& nodes = table(piece);
      double* out = &result(s, p);
      for (int n = 0; n < nodes.sections; ++n) {
        const double* in = &nodes(n, p);
        for (int k = 0; k < result.components; ++k) out[k] += weights(0, n) * in[k];
      }
    }
  }
  return result;
}

}  // namespace nullflow
