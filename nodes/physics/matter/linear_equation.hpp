#pragma once

#include <valarray>

#include "nodes/math/geometry/fields.hpp"

// The equations of a sweep, linearised about the spherical means of the fields. Each harmonic then
// has equations of its own, which need no transform. They only speed the sweeps, so a term that is
// left out costs time and no accuracy; see nodes/physics/picard/correction.hpp.

namespace nullflow {

/// A number on each section.
using BySection = std::valarray<double>;

/// The mean of a scalar, or of half a tensor's round trace.
BySection section_means(const Coefficients& field);

/// The spherical spacetime about which the equations are linearised.
struct MeanGeometry {
  explicit MeanGeometry(const Fields& fields);

  BySection area;       ///< r²
  BySection radius;     ///< r
  BySection lapse2;     ///< Ω²
  BySection tr_chi;     ///< Ωtrχ
  BySection tr_chibar;  ///< Ωtrχ̲
};

/// The change of a stored field's coefficient, or a quantity in between if no field has that name.
/// A tensor's is that of its trace-free part, unless it says otherwise.
struct Unknown {
  std::string_view name;
  bool is_half_trace = false;
  bool operator==(const Unknown&) const = default;
};

/// What a derivative on the unit sphere does to a coefficient of degree l. With λ₁² = l(l + 1) and
/// λ₂² = λ₁² − 2, a gradient is λ₁ and a vector's divergence −λ₁; the trace-free part of a vector's
/// symmetric derivative is λ₂/2, and a tensor's divergence −λ₂.
enum class Angular { one, lambda_1, lambda_2, lambda_1_squared, lambda_1_lambda_2 };

struct LinearTerm {
  BySection coefficient;  ///< Empty for 1, if the term is alone and there is no other factor.
  Unknown unknown;
  Angular angular = Angular::one;
};
using LinearTerms = std::vector<LinearTerm>;

/// It holds for the electric harmonics and for the magnetic ones, which do not mix. Scalars are
/// electric, but for the magnetic flux. An unknown has its newest value, and is zero on the edges.
struct LinearEquation {
  /// What gives the unknown from the sum of the terms.
  enum Operation { sum, integral_in_u, integral_in_v, derivative_in_u };

  Unknown unknown;
  Operation operation;
  LinearTerms terms;
  /// If the rate also has a term λy that is solved for, exp ∫λ; or else empty.
  BySection integrating_factor = {};
};

/// Half the change of Ωtrχ̲.
inline constexpr Unknown half_tr_chibar{"half_tr_chibar"};

/// What matter adds: its own equations, and the changes of its Ricci tensor.
struct LinearMatter {
  std::vector<LinearEquation> at_start;  ///< Of a sweep.
  std::vector<LinearEquation> at_end;
  LinearTerms uv;
  LinearTerms vv;
  LinearTerms v_across;
};

/// Of each kind of matter that the fields hold.
LinearMatter linear_matter(const Fields& fields, const MeanGeometry& mean);

}  // namespace nullflow
