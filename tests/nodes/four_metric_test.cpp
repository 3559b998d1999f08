// The Ricci tensor from the four-metric alone, by the textbook formula and finite differences. It
// shares no equation with the sweep or the audit, so a sign that both had wrong would show here.

#include "nodes/geometry/pointwise.hpp"
#include "nodes/spectral/matrix.hpp"
#include "tests/nodes/physics.hpp"

namespace nullflow::testing {
namespace {

/// (u, v, θ, φ).
using Coordinates = std::array<double, 4>;
using ArrayField = std::function<std::vector<double>(const Coordinates&)>;

/// Fourth-order central differences of each component, as [direction][component].
std::array<std::vector<double>, 4> partials(const ArrayField& field, const Coordinates& at) {
  constexpr double step = 2e-3;
  std::array<std::vector<double>, 4> slopes;
  for (std::size_t direction = 0; direction < 4; ++direction) {
    for (const auto& [offset, weight] : {std::pair(-2, 1.0), {-1, -8.0}, {1, 8.0}, {2, -1.0}}) {
      Coordinates shifted = at;
      shifted[direction] += offset * step;
      const std::vector<double> values = field(shifted);
      slopes[direction].resize(values.size());
      for (std::size_t k = 0; k < values.size(); ++k)
        slopes[direction][k] += weight * values[k] / (12 * step);
    }
  }
  return slopes;
}

class Spacetime {
 public:
  explicit Spacetime(Tile tile) : tile_(std::move(tile)) {}

  /// The 16 components of −4Ω² du dv + g(dθ − b du, dθ − b du), then φ.
  [[nodiscard]] std::vector<double> metric_and_scalar(const Coordinates& x) const {
    const Fields f = tile_.at({x[0], x[1]});
    const auto gather = [](const Symmetric& g, const Vector& b, Real log_lapse, Real phi) {
      return std::array{g.xx, g.xy, g.yy, b.x, b.y, log_lapse, phi};
    };
    const std::vector<double> v =
        tabulate(*sphere_at(f.metric.basis(), {{x[2], x[3]}}), gather, value(f.metric),
                 value(f.shift), value(f.log_lapse), value(f.scalar))
            .values;
    const std::array<Coordinates, 2> forms{{{-v[3], 0, 1, 0}, {-v[4], 0, 0, std::sin(x[2])}}};
    std::vector<double> components(17, v[6]);
    for (std::size_t k = 0; k < 16; ++k) {
      const std::size_t i = k / 4;
      const std::size_t j = k % 4;
      components[k] = v[0] * forms[0][i] * forms[0][j] +
                      v[1] * (forms[0][i] * forms[1][j] + forms[1][i] * forms[0][j]) +
                      v[2] * forms[1][i] * forms[1][j] - (i + j == 1 ? 2 * std::exp(2 * v[5]) : 0);
    }
    return components;
  }

  /// Γ^a_bc at 16a + 4b + c.
  [[nodiscard]] std::vector<double> christoffel(const Coordinates& x) const {
    const auto d = partials([this](const Coordinates& y) { return metric_and_scalar(y); }, x);
    Matrix metric(4, 4);
    std::copy_n(metric_and_scalar(x).begin(), 16, metric.values.begin());
    Matrix lowered(4, 16);
    for (int k = 0; k < 64; ++k) {
      const auto [a, b, c] = std::array{k / 16, k / 4 % 4, k % 4};
      lowered.values[k] = (d.at(b)[4 * a + c] + d.at(c)[4 * a + b] - d.at(a)[4 * b + c]) / 2;
    }
    return solve(metric, lowered).values;
  }

  /// The largest components of Ric − dφ⊗dφ and of Ric.
  [[nodiscard]] std::pair<double, double> residual(const Coordinates& x) const {
    const std::vector<double> gamma = christoffel(x);
    const auto d_gamma = partials([this](const Coordinates& y) { return christoffel(y); }, x);
    const auto d = partials([this](const Coordinates& y) { return metric_and_scalar(y); }, x);
    const auto at = [](int a, int b, int c) { return 16 * a + 4 * b + c; };
    std::pair<double, double> largest{0, 0};
    for (int k = 0; k < 16; ++k) {
      const auto [b, c] = std::array{k / 4, k % 4};
      double ricci = 0;
      for (int a = 0; a < 4; ++a) {
        ricci += d_gamma.at(a)[at(a, b, c)] - d_gamma.at(c)[at(a, a, b)];
        for (int e = 0; e < 4; ++e)
          ricci +=
              gamma[at(a, a, e)] * gamma[at(e, b, c)] - gamma[at(a, c, e)] * gamma[at(e, a, b)];
      }
      largest = {std::max(largest.first, std::abs(ricci - d.at(b)[16] * d.at(c)[16])),
                 std::max(largest.second, std::abs(ricci))};
    }
    return largest;
  }

 private:
  Tile tile_;
};

BOOST_FIXTURE_TEST_SUITE(nodes_four_metric, PhysicsRunner)

BOOST_AUTO_TEST_CASE(the_einstein_equations_hold_by_second_derivatives) {
  Tile tile = first_tile(generic_data);
  const Spacetime solved(tile);
  for (const Coordinates& x :
       {Coordinates{-0.93, 0.08, 1.1, 0.7}, Coordinates{-0.96, 0.04, 2.2, 4.0}}) {
    const auto [residual, ricci] = solved.residual(x);
    BOOST_TEST(residual < 1e-7);
    BOOST_TEST(ricci > 1e-2);
  }
  tile.fields.shift = -1.0 * tile.fields.shift;
  BOOST_TEST(Spacetime(tile).residual({-0.93, 0.08, 1.1, 0.7}).first > 1e-3);
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace
}  // namespace nullflow::testing
