#include "nodes/output/ringdown.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <tuple>

#include "nodes/spectral/matrix.hpp"

namespace nullflow {
namespace {

using Signal = std::vector<std::complex<double>>;

/// The factors z by which the terms advance each sample: the windows of the signal span a space
/// that a shift by one sample maps to itself, with those eigenvalues.
Signal advance_factors(const Signal& samples, int terms) {
  const int n = static_cast<int>(samples.size());
  const int window = n / 2;
  const int stride = window / 200 + 1;
  const int shifts = (n - window) / stride + 1;
  Matrix windows(window, 2 * shifts);
  for (int i = 0; i < window; ++i) {
    for (int k = 0; k < shifts; ++k) {
      windows(i, 2 * k) = samples[i + k * stride].real();
      windows(i, 2 * k + 1) = samples[i + k * stride].imag();
    }
  }
  const Matrix space = dominant_subspace(windows, std::min(terms, window - 1), 1e-11);
  if (space.columns == 0) return {};
  Matrix early(window - 1, space.columns);
  Matrix late = early;
  std::copy_n(space.values.begin(), early.values.size(), early.values.begin());
  std::copy_n(space.values.begin() + space.columns, late.values.size(), late.values.begin());
  return eigenvalues(least_squares(early, late));
}

}  // namespace

std::optional<RingdownFit> fit_ringdown(const Signal& samples, double spacing, int terms) {
  const Signal factors = advance_factors(samples, terms);
  if (factors.empty()) return {};
  const int n = static_cast<int>(samples.size());
  // A conjugate pair gives the real and the imaginary part of zᵏ, each term scaled to a peak of
  // one.
  Matrix shapes(n, static_cast<int>(factors.size()));
  Matrix signal(n, 2);
  for (int k = 0; k < n; ++k) {
    for (int t = 0; t < shapes.columns; ++t) {
      const std::complex<double> power =
          std::pow(factors[t], std::abs(factors[t]) > 1 ? k + 1 - n : k);
      shapes(k, t) = factors[t].imag() < 0 ? power.imag() : power.real();
    }
    signal(k, 0) = samples[k].real();
    signal(k, 1) = samples[k].imag();
  }
  const Matrix amplitudes = least_squares(shapes, signal);
  const Matrix fitted = shapes * amplitudes;

  RingdownFit fit;
  double strongest = 0;
  for (int t = 0; t < shapes.columns; ++t) {
    // A ringing term turns at least half a cycle and grows less than tenfold; the rest is drift.
    if (std::arg(factors[t]) * n < std::numbers::pi || factors[t].imag() <= 0 ||
        std::pow(std::abs(factors[t]), n) > 10)
      continue;
    // Its conjugate comes next.
    double energy = 0;
    for (int k = n / 4; k < n; ++k) {  // past the overtones
      for (int part = 0; part < 2; ++part)
        energy += std::pow(
            shapes(k, t) * amplitudes(t, part) + shapes(k, t + 1) * amplitudes(t + 1, part), 2);
    }
    if (energy > strongest)
      std::tie(strongest, fit.frequency) = std::pair(
          energy, std::complex(std::arg(factors[t]), std::log(std::abs(factors[t]))) / spacing);
  }
  if (strongest == 0) return {};
  double total = 0;
  for (int k = 0; k < n; ++k) {
    fit.misfit += std::norm(fit.fitted.emplace_back(fitted(k, 0), fitted(k, 1)) - samples[k]);
    total += std::norm(samples[k]);
  }
  fit.misfit = std::sqrt(fit.misfit / total);
  return fit;
}

}  // namespace nullflow
