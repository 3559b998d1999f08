#pragma once

#include "nodes/math/spectral/sphere.hpp"

// Operations on whole fields.

namespace nullflow {

/// ∇f + n × ∇h on the round sphere. Either may be empty.
VectorField vector_from_potentials(const ScalarField& electric, const ScalarField& magnetic);
/// f γ̊ plus the trace-free symmetric part of ∇∇e + n × ∇∇h. Any may be empty.
TensorField tensor_from_potentials(const ScalarField& half_trace, const ScalarField& electric,
                                   const ScalarField& magnetic);

/// The part of K det g that is linear in g, which holds all its second derivatives:
/// t − ½Δt + ½ div div ĝ for g = t γ̊ + ĝ.
ScalarField linear_curvature(const TensorField& metric);

/// The least eigenvalue of g over the points of each section; NaN if g is not finite there.
std::vector<double> least_eigenvalues(const Sphere& sphere, const TensorField& metric);

/// The section with the least value, or the first with NaN.
int worst_section(const std::vector<double>& values);

/// `factor` times the mean of a scalar on each section.
std::vector<double> means(const ScalarField& field, double factor);

}  // namespace nullflow
