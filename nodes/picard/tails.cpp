#include "nodes/picard/tails.hpp"

#include "nodes/spectral/line_algebra.hpp"

namespace nullflow {
namespace {

Spectra field_spectra(const TileGrid& cell, const Coefficients& field, double floor) {
  const int nu = cell.u[0].size();
  const int nv = cell.v[0].size();
  Spectra spectra{{degree_spectrum(field), std::vector<double>(nu), std::vector<double>(nv)}, {}};
  const std::vector<double> in_u = section_norms(along_u(cell.u[0].to_legendre(), field));
  const std::vector<double> in_v = section_norms(along_v(cell.v[0].to_legendre(), field));
  for (int s = 0; s < nu * nv; ++s) {
    spectra.by_degree[Spectra::u][s / nv] =
        std::max(spectra.by_degree[Spectra::u][s / nv], in_u[s]);
    spectra.by_degree[Spectra::v][s % nv] =
        std::max(spectra.by_degree[Spectra::v][s % nv], in_v[s]);
  }
  const double scale = floor + std::ranges::max(section_norms(field));
  for (std::vector<double>& sizes : spectra.by_degree) {
    for (double& size : sizes) size /= scale;
  }
  return spectra;
}

}  // namespace

double Spectra::tail(int direction) const {
  const std::vector<double>& sizes = by_degree.at(direction);
  if (sizes.size() < 2) return 0;
  return std::max(sizes.back(), sizes.size() > 2 ? sizes[sizes.size() - 2] : 0);
}

void Spectra::merge(const Spectra& other) {
  for (int direction = 0; direction < 3; ++direction) {
    if (other.tail(direction) >= tail(direction)) cells.at(direction) = other.cells.at(direction);
    std::vector<double>& own = by_degree.at(direction);
    own.resize(other.by_degree.at(direction).size());
    std::ranges::transform(own, other.by_degree.at(direction), own.begin(),
                           [](double a, double b) { return std::max(a, b); });
  }
}

Spectra spectra_of(const Tile& tile) {
  Spectra all;
  for (int i = 0; i < std::ssize(tile.grid.u); ++i) {
    for (int j = 0; j < std::ssize(tile.grid.v); ++j) {
      const Tile cell = tile.cell(i, j);
      for (int k = 0; k < Fields::count; ++k) {
        if (cell.fields[k].empty()) continue;
        Spectra one = field_spectra(cell.grid, cell.fields[k],
                                    &cell.fields[k] == &cell.fields.metric ? 0 : 1);
        one.cells.fill(cell.grid);
        all.merge(one);
      }
    }
  }
  return all;
}

}  // namespace nullflow
