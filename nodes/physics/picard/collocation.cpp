#include "nodes/physics/picard/collocation.hpp"

#include <thread>

#include "engine/support/parallel.hpp"
#include "nodes/math/spectral/lanes.hpp"
#include "nodes/math/spectral/line_products.hpp"
#include "nodes/math/spectral/memo.hpp"
#include "nodes/physics/picard/curved_cell.hpp"

namespace nullflow {

std::shared_ptr<const Collocation> Collocation::of(const TileGrid& grid) {
  static Memo<TileGrid, Collocation> memo(8 + 2 * std::thread::hardware_concurrency());
  return memo.get(grid, [&] { return std::make_shared<const Collocation>(grid); });
}

Collocation::Collocation(TileGrid grid) : grid_(std::move(grid)), nv_(node_count(grid_.v)) {
  for (const Element& element : grid_.v) {
    v_integration_.push_back(element.integration());
    if (grid_.is_curved()) v_differentiation_.push_back(element.differentiation());
  }
  for (int i = 0; i < std::ssize(grid_.u); ++i) {
    Column& column = columns_.emplace_back(
        Column{grid_.u[i].integration(), grid_.u[i].differentiation(), {}, {}});
    const std::vector<double> heights = grid_.cell(i, 0).heights;
    if (!heights.empty() && heights.front() - heights.back() > 1e-14 * heights.front())
      prepare_curved(i, column);
  }
}

void Collocation::prepare_curved(int i, Column& column) const {
  const int nu = grid_.u[0].size();
  const int size = grid_.v[0].size();
  const std::vector<double> xis = nodes_of(grid_.v);
  const std::vector<double> us = grid_.u[i].nodes();
  std::vector<double> fall(nu);
  for (int a = 0; a < nu; ++a) {
    fall[a] = -grid_.height_slope(i, us[a]) / grid_.heights[i * nu + a];
    for (const double xi : xis) column.drift.push_back(fall[a] * xi);
  }
  for (std::size_t j = 0; j < grid_.v.size(); ++j) {
    column.cells.push_back(std::make_shared<const CurvedCell>(
        column.differentiation, fall, v_differentiation_[j], std::span(xis).subspan(j * size)));
  }
}

Coefficients Collocation::differentiate(const Coefficients& field) const {
  const int nu = grid_.u[0].size();
  const int size = grid_.v[0].size();
  const std::size_t width = field.width();
  Coefficients result(field.basis(), field.parts(), field.sections());
  for (int i = 0; i < std::ssize(columns_); ++i) {
    const Column& column = columns_[i];
    const double* in = field.row(i * nu * nv_);
    double* out = result.mutable_row(i * nu * nv_);
    LineProducts{{&column.differentiation, in, out, nv_ * width, nv_ * width, nullptr, in}}.apply();
    if (column.drift.empty()) continue;
    parallel_each(
        nu * nv_ / size, {2 * width * size * column.drift.size(), 3 * width * column.drift.size()},
        [&](int line) {
          const std::size_t first = static_cast<std::size_t>(line) * size;
          std::vector<double> slope(size * width);
          LineProducts{{&v_differentiation_[line % grid_.v.size()], in + first * width,
                        slope.data(), width, width, nullptr, in + first * width}}
              .apply();
          for (int b = 0; b < size; ++b) {
            for (std::size_t k = 0; k < width; ++k)
              out[(first + b) * width + k] += column.drift[first + b] * slope[b * width + k];
          }
        });
  }
  return result;
}

Coefficients Collocation::integrate_v(const Coefficients& bottom, const Coefficients& rate) const {
  const int size = grid_.v[0].size();
  const std::size_t width = rate.width();
  Coefficients result(rate.basis(), rate.parts(), rate.sections());
  double* const rows = result.mutable_row(0);
  const std::size_t line = nv_ * width;
  for (int j = 0; j < std::ssize(grid_.v); ++j) {
    double* const out = rows + j * size * width;
    const double* const below = bottom.empty() ? nullptr : bottom.row(0);
    LineProducts{
        {&v_integration_[j], rate.row(j * size), out, width, width, j > 0 ? out - width : below},
        rate.sections() / nv_,
        line,
        line,
        j > 0 ? line : width,
        grid_.is_curved() ? grid_.heights.data() : nullptr}
        .apply();
  }
  return result;
}

Coefficients Collocation::plus_integral(const Coefficients& start, bool in_u,
                                        std::span<const double> lambda,
                                        const Coefficients& y) const {
  const std::size_t width = y.width();
  // On one plain element it takes one pass through memory, and not three.
  if ((in_u ? grid_.u : grid_.v).size() > 1 || grid_.is_curved() || width == 1) {
    const Coefficients rate = scaled_rows(y, lambda);
    return start + (in_u ? integrate_u({}, {}, rate) : integrate_v({}, rate));
  }
  Coefficients sum(y.basis(), y.parts(), y.sections());
  const std::size_t line = nv_ * width;
  const std::size_t step = in_u ? width : line;
  LineProducts{.first = {in_u ? &columns_[0].integration : v_integration_.data(), y.row(0),
                         sum.mutable_row(0), in_u ? line : width, width},
               .lines = in_u ? nv_ : y.sections() / nv_,
               .in_step = step,
               .out_step = step,
               .factors = lambda.data(),
               .addend = start.row(0)}
      .apply();
  return sum;
}

Coefficients Collocation::integrate_u(const Coefficients& left, const Coefficients& bottom,
                                      const Coefficients& rate) const {
  const int nu = grid_.u[0].size();
  const std::size_t line = nv_ * rate.width();
  Coefficients result(rate.basis(), rate.parts(), rate.sections());
  const double* start = left.empty() ? nullptr : left.row(0);
  for (int i = 0; i < std::ssize(columns_); ++i) {
    double* out = result.mutable_row(i * nu * nv_);
    if (columns_[i].drift.empty()) {
      LineProducts{{&columns_[i].integration, rate.row(i * nu * nv_), out, line, line, start}}
          .apply();
    } else {
      transport_curved(i, start, bottom, rate, out);
    }
    start = out + (nu - 1) * line;
  }
  return result;
}

void Collocation::transport_curved(int i, const double* left, const Coefficients& bottom,
                                   const Coefficients& rate, double* out) const {
  const int nu = grid_.u[0].size();
  const int size = grid_.v[0].size();
  const std::size_t width = rate.width();
  const std::vector<double> zeros(nv_ * width);
  if (left == nullptr) left = zeros.data();
  std::copy_n(left, nv_ * width, out);
  std::vector<double> on_left(size * width);
  std::vector<double> values(size * (nu - 1) * width + lane_count);
  for (int j = 0; j < std::ssize(grid_.v); ++j) {
    const CurvedCell& cell = *columns_[i].cells[j];
    // Solved for y minus its value at the cell's corner, so that rounding follows the variation of
    // y.
    const double* corner = left + width * j * size;
    const auto from_corner = [&](const double* row, double* to) {
      std::transform(row, row + width, corner, to, std::minus<>());
    };
    const auto for_each_node = [&](const auto& visit) {
      double* row = values.data();
      for (int b = 0; b < size; ++b) {
        for (int a = 1; a < nu; ++a, row += width) visit(a, b, a * nv_ + j * size + b, row);
      }
    };
    for (int b = 0; b < size; ++b) from_corner(corner + b * width, &on_left[b * width]);
    for_each_node([&](int a, int b, int section, double* row) {
      if (b > 0 || !cell.has_inflow_below()) {
        std::copy_n(rate.row(i * nu * nv_ + section), width, row);
      } else if (j > 0) {
        from_corner(out + (section - 1) * width, row);
      } else {
        from_corner(bottom.empty() ? zeros.data() : bottom.row(i * nu + a), row);
      }
    });
    cell.solve(on_left.data(), values.data(), width);
    for_each_node([&](int /*a*/, int /*b*/, int section, const double* row) {
      std::transform(row, row + width, corner, out + section * width, std::plus<>());
    });
  }
}

}  // namespace nullflow
