#include "nodes/spectral/harmonics.hpp"

#include <boost/math/special_functions/legendre.hpp>
#include <cmath>
#include <numbers>

namespace nullflow {
namespace {

using Long = long double;

int parity_sign(int n) { return n % 2 == 0 ? 1 : -1; }

/// Wigner's dˡ_{m,n}(θ) for l = 0 … lmax and m ≥ 0, by the three-term recurrence in l.
std::vector<Long> wigner_d(int m, int n, int lmax, Long theta) {
  std::vector<Long> d(lmax + 1);
  const int first = std::max(m, std::abs(n));
  if (first > lmax) return d;
  const int a = std::abs(m - n);
  const int b = std::abs(m + n);
  const Long sine = std::sin(theta / 2);
  const Long cosine = std::cos(theta / 2);
  d[first] = m > n ? parity_sign(a) : 1;
  for (int k = 1; k <= a; ++k) d[first] *= sine * std::sqrt(static_cast<Long>(b + k) / k);
  for (int k = 1; k <= b; ++k) d[first] *= cosine;
  const Long x = (cosine - sine) * (cosine + sine);
  const auto coupling = [&](Long l) { return std::sqrt((l * l - m * m) * (l * l - n * n)) / l; };
  for (int l = first; l < lmax; ++l) {
    const Long diagonal = l == 0 ? 0 : static_cast<Long>(m * n) / (l * (l + 1));
    d[l + 1] = ((2 * l + 1) * (x - diagonal) * d[l] - (l > first ? coupling(l) * d[l - 1] : 0)) /
               coupling(l + 1);
  }
  return d;
}

}  // namespace

std::vector<PolarFactor> polar_factors(int spin, int m, int lmax, long double theta) {
  const std::vector<Long> minus = wigner_d(m, -spin, lmax, theta);
  const std::vector<Long> plus = spin == 0 ? minus : wigner_d(m, spin, lmax, theta);
  std::vector<PolarFactor> factors(lmax + 1);
  for (int l = std::max(m, spin); l <= lmax; ++l) {
    const Long half_norm =
        std::sqrt((2 * l + 1) / ((m == 0 ? 4 : 2) * std::numbers::pi_v<Long>)) / 2;
    factors[l] = {
        static_cast<double>(half_norm * (minus[l] + parity_sign(spin) * plus[l])),
        m == 0 ? 0 : static_cast<double>(half_norm * (minus[l] - parity_sign(spin) * plus[l]))};
  }
  return factors;
}

std::vector<std::complex<double>> harmonics_at(const Basis& basis, int spin, double theta,
                                               double phi) {
  std::vector<std::complex<double>> values(basis.size());
  for (int m = 0; m <= basis.mmax; ++m) {
    const std::vector<PolarFactor> factors = polar_factors(spin, m, basis.lmax, theta);
    const auto cosine = static_cast<double>(std::cos(static_cast<Long>(phi) * m));
    const auto sine = static_cast<double>(std::sin(static_cast<Long>(phi) * m));
    for (int l = m; l <= basis.lmax; ++l) {
      values[basis.index(l, m)] = {factors[l].even * cosine, factors[l].odd * sine};
      if (m > 0) values[basis.index(l, m) + 1] = {factors[l].even * sine, -factors[l].odd * cosine};
    }
  }
  return values;
}

std::complex<double> standard_coefficient(const Basis& basis, int spin, const double* electric,
                                          const double* magnetic, int l, int m) {
  if (l > basis.lmax || std::abs(m) > std::min(l, basis.mmax)) return 0;
  const auto at = [&](int index) {
    return std::complex<double>(electric[index], magnetic != nullptr ? magnetic[index] : 0);
  };
  // The usual ð is the negative of ours, and Y_{l,−m} = (−1)^m conj(Y_lm).
  const int index = basis.index(l, std::abs(m));
  if (m == 0) return 1.0 * parity_sign(spin) * at(index);
  const std::complex<double> turned = std::complex<double>(0, m > 0 ? -1 : 1) * at(index + 1);
  return parity_sign(spin + (m > 0 ? 0 : -m)) / std::numbers::sqrt2 * (at(index) + turned);
}

std::vector<QuadratureNode> gauss_legendre(int count) {
  std::vector<QuadratureNode> nodes(count);
  const std::vector<Long> zeros = boost::math::legendre_p_zeros<Long>(count);
  for (std::size_t k = 0; k < zeros.size(); ++k) {
    const Long slope = boost::math::legendre_p_prime(count, zeros[k]);
    const Long weight = 2 / ((1 - zeros[k] * zeros[k]) * slope * slope);
    nodes[(count - 1) / 2 - k] = {-zeros[k], weight};
    nodes[count / 2 + k] = {zeros[k], weight};
  }
  return nodes;
}

}  // namespace nullflow
