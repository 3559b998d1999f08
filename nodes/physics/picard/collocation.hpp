#pragma once

#include "nodes/physics/solution/tile.hpp"

namespace nullflow {

class CurvedCell;

/// Derivatives and integrals along the two null directions of one tile, acting on coefficients.
/// A value on the left edge has a section for each v node, and one on the bottom edge for each u
/// node.
class Collocation {
 public:
  /// Built once for all the steps of a tile.
  static std::shared_ptr<const Collocation> of(const TileGrid& grid);
  explicit Collocation(TileGrid grid);

  /// ∂_u at fixed v, within each element.
  template <class F>
  [[nodiscard]] F du(const F& field) const {
    return F(differentiate(field));
  }

  /// y with ∂_v y = rate.
  template <class F>
  [[nodiscard]] F along_v(const F& bottom, const F& rate) const {
    return F(integrate_v(bottom, rate));
  }

  /// y with ∂_u y = rate. Under a falling boundary, lines of constant v also enter through the
  /// bottom.
  template <class F>
  [[nodiscard]] F along_u(const F& left, const F& bottom, const F& rate) const {
    return F(integrate_u(left, bottom, rate));
  }

  /// start + ∫λy along u or v, for a λ on each section. The integral starts from 0.
  [[nodiscard]] Coefficients plus_integral(const Coefficients& start, bool in_u,
                                           std::span<const double> lambda,
                                           const Coefficients& y) const;

  [[nodiscard]] const TileGrid& grid() const { return grid_; }

 private:
  /// One u element.
  struct Column {
    Matrix integration;
    Matrix differentiation;
    /// Where the boundary falls: c = −ξ height′/height by section, and for each v element the
    /// solver of ∂_u + c ∂_ξ.
    std::vector<double> drift;
    std::vector<std::shared_ptr<const CurvedCell>> cells;
  };

  [[nodiscard]] Coefficients differentiate(const Coefficients& field) const;
  [[nodiscard]] Coefficients integrate_v(const Coefficients& bottom,
                                         const Coefficients& rate) const;
  [[nodiscard]] Coefficients integrate_u(const Coefficients& left, const Coefficients& bottom,
                                         const Coefficients& rate) const;
  void transport_curved(int i, const double* left, const Coefficients& bottom,
                        const Coefficients& rate, double* out) const;
  void prepare_curved(int i, Column& column) const;

  TileGrid grid_;
  int nv_;
  std::vector<Column> columns_;
  std::vector<Matrix> v_integration_;
  std::vector<Matrix> v_differentiation_;
};

}  // namespace nullflow
