#pragma once

#include "nodes/physics/matter/linear_equation.hpp"
#include "nodes/physics/matter/transport.hpp"

namespace nullflow {

/// □φ = V′(φ), for φ, Ωe₃φ and Ωe₄φ.
std::vector<Transport> scalar_transports(Moment moment, const TransportSetting& setting);
/// 𝒟²φ = V′(|φ|) φ/|φ|, for both parts of each. `scalar_transports` gives these for a complex
/// field.
std::vector<Transport> complex_scalar_transports(Moment moment, const TransportSetting& setting);

/// Whether V′(0) ≠ 0.
bool scalar_arises(const Couplings& couplings);

/// The paper's step 4 pairs the new Ωe₄φ with the last iterate's ∇φ.
inline void lag_scalar(Fields& fresh, const Fields& old) {
  fresh.scalar = old.scalar;
  fresh.scalar_imag = old.scalar_imag;
}

/// Without the terms of a potential or of a charge.
void linearise_scalar(const Fields& fields, const MeanGeometry& mean, LinearMatter& matter);

}  // namespace nullflow
