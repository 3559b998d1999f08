#pragma once

#include "nodes/physics/matter/linear_equation.hpp"

namespace nullflow {

/// The six steps in their order, linearised about the means of these fields.
std::vector<LinearEquation> linear_sweep(const Fields& fields, const MeanGeometry& mean);

}  // namespace nullflow
