#pragma once

#include "nodes/physics/matter/linear_equation.hpp"
#include "nodes/physics/matter/transport.hpp"

namespace nullflow {

/// dF = d*F = 0, for the two fluxes, α = F(∂_v, ·) and α̲ = F(∂_u + b, ·).
std::vector<Transport> maxwell_transports(Moment moment, const TransportSetting& setting);

/// Without the terms of a current, or of a magnetic charge, which would mix the parities.
void linearise_maxwell(const Fields& fields, const MeanGeometry& mean, LinearMatter& matter);

}  // namespace nullflow
