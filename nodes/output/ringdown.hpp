#pragma once

#include <complex>
#include <optional>
#include <vector>

namespace nullflow {

struct RingdownFit {
  std::complex<double> frequency;  ///< ω in exp(−iωt) for the strongest oscillation, with Re ω > 0.
  std::vector<std::complex<double>> fitted;  ///< The sum of all the terms, at each sample.
  double misfit = 0;  ///< The root mean square of what is left, over that of the signal.
};

/// Fits at most `terms` damped exponentials to evenly spaced samples by the matrix pencil method.
/// Nothing if none of them oscillates.
std::optional<RingdownFit> fit_ringdown(const std::vector<std::complex<double>>& samples,
                                        double spacing, int terms);

}  // namespace nullflow
