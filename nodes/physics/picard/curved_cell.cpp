#include "nodes/physics/picard/curved_cell.hpp"

#include "nodes/math/spectral/lanes.hpp"
#include "nodes/math/spectral/line_products.hpp"

namespace nullflow {
namespace {

Matrix part_of(const Matrix& whole, std::array<int, 2> corner, int rows, int columns) {
  Matrix part(rows, columns);
  for (int i = 0; i < rows; ++i) {
    for (int j = 0; j < columns; ++j) part(i, j) = whole(corner[0] + i, corner[1] + j);
  }
  return part;
}

/// The inverse of I ⊗ by_u + block ⊗ diag(fall).
Matrix block_inverse(const Matrix& block, const Matrix& by_u, const std::vector<double>& fall) {
  const int n = by_u.rows;
  Matrix system(block.rows * n, block.rows * n);
  for (int k = 0; k < block.rows; ++k) {
    for (int a = 0; a < n; ++a) {
      std::copy_n(&by_u(a, 0), n, &system(k * n + a, k * n));
      for (int j = 0; j < block.rows; ++j) system(k * n + a, j * n + a) += fall[a] * block(k, j);
    }
  }
  return solve(system, Matrix::identity(system.rows));
}

void multiply(const Matrix& matrix, const double* in, double* out, std::size_t length) {
  LineProducts{{&matrix, in, out, length, length}}.apply();
}

}  // namespace

CurvedCell::CurvedCell(const Matrix& by_u, std::span<const double> fall, const Matrix& by_xi,
                       std::span<const double> xis)
    : fall_(fall.begin() + 1, fall.end()) {
  const int n = by_u.rows - 1;
  const int m = by_xi.rows - 1;
  const Matrix inner = part_of(by_u, {1, 1}, n, n);
  from_left_ = part_of(by_u, {1, 0}, n, 1).values;
  if (xis[0] == 0) first_line_ = block_inverse(Matrix(1, 1), inner, fall_);
  Matrix dilation = by_xi;
  for (int b = 0; b <= m; ++b) {
    for (int c = 0; c <= m; ++c) dilation(b, c) *= xis[b];
  }
  from_below_ = part_of(dilation, {1, 0}, m, 1);
  const auto [q, t] = real_schur(part_of(dilation, {1, 1}, m, m));
  to_schur_ = transposed(q);
  from_schur_ = q;
  for (int end = m; end > 0;) {
    const int size = end > 1 && t(end - 1, end - 2) != 0 ? 2 : 1;
    const int first = end - size;
    blocks_.push_back({first, part_of(t, {first, end}, size, m - end),
                       block_inverse(part_of(t, {first, first}, size, size), inner, fall_)});
    end = first;
  }
}

void CurvedCell::subtract_drift(const double* terms, double* lines, int count,
                                std::size_t width) const {
  for (int line = 0; line < count; ++line) {
    for (const double fall : fall_) {
      for (std::size_t k = 0; k < width; ++k) *lines++ -= fall * *terms++;
    }
  }
}

void CurvedCell::solve(const double* left, double* values, std::size_t width) const {
  const int m = to_schur_.rows;
  const std::size_t line = fall_.size() * width;
  for (int b = has_inflow_below() ? 1 : 0; b <= m; ++b) {
    double* rate = values + b * line;
    for (const double weight : from_left_) {
      for (std::size_t k = 0; k < width; ++k) *rate++ -= weight * left[b * width + k];
    }
  }
  std::vector<double> known(m * line + lane_count);
  if (!has_inflow_below()) {
    multiply(first_line_, values, known.data(), width);
    std::copy_n(known.begin(), line, values);
  }
  double* const rest = values + line;
  multiply(from_below_, values, known.data(), line);
  subtract_drift(known.data(), rest, m, width);

  multiply(to_schur_, rest, known.data(), line);
  std::vector<double> solved(m * line + lane_count);
  for (const Block& block : blocks_) {
    const std::size_t at = block.first * line;
    if (block.coupling.columns > 0) {
      multiply(block.coupling, &solved[at + block.coupling.rows * line], rest, line);
      subtract_drift(rest, &known[at], block.coupling.rows, width);
    }
    multiply(block.inverse, &known[at], &solved[at], width);
  }
  multiply(from_schur_, solved.data(), rest, line);
}

}  // namespace nullflow
