// Kerr in the double-null chart of the paper. Each θ* labels a curve in r* = v − u:
//   dr/dr* = ΔQ/Υ,   dθ/dr* = ΔP/Υ,   dP/dr* = −a² sinθ cosθ Δ/Υ,   dh/dr* = 2Mar/Υ.
// Derivatives are taken by a complex step, which is exact to rounding.

#include <boost/numeric/odeint/stepper/runge_kutta_fehlberg78.hpp>
#include <cmath>
#include <complex>
#include <numbers>
#include <numeric>

#include "nodes/exact/exact_solution.hpp"

namespace nullflow {
namespace {

using Complex = std::complex<double>;
constexpr double tiny_step = 1e-100;

/// r, θ, P and h, then their derivatives by θ*.
using Curve = std::array<double, 8>;

/// Smooth functions of cos θ*: ½ tr g, the spin-2 part of g over sin²θ* (two), |b| over sin θ*, log
/// Ω.
constexpr int profile_count = 5;
/// Those, then their r* derivatives.
using Profiles = std::array<double, 2 * profile_count>;

class KerrCurve {
 public:
  KerrCurve(const ExactSolution& kerr, double label)
      : mass_(kerr.mass), a_(kerr.spin), label_(label), state_{kerr.radius, label, 0, 0,
                                                               0,           1,     0, 0} {}

  void advance_to(double tortoise) {
    const auto system = [this](const Curve& y, Curve& slope, double /*tortoise*/) {
      slope = slopes(y);
    };
    while (at_ != tortoise && std::isfinite(state_[0])) {
      const double longest = 0.03 * state_[0];
      const double next = std::abs(tortoise - at_) <= longest
                              ? tortoise
                              : at_ + std::copysign(longest, tortoise - at_);
      stepper_.do_step(system, state_, at_, next - at_);
      at_ = next;
    }
  }

  [[nodiscard]] Profiles profiles() const {
    const Curve slope = slopes(state_);
    std::array<Complex, 8> y;
    for (int k = 0; k < 8; ++k) y.at(k) = {state_.at(k), tiny_step * slope.at(k)};
    const Complex r = y[0];
    const Complex sine = std::sin(y[1]);
    const Complex delta = delta_at(r);
    const Complex upsilon = upsilon_at(r, sine);
    const Complex rho_squared = r * r + a_ * a_ * (1.0 - sine * sine);
    const Complex ring = upsilon / rho_squared * sine * sine;
    const double s = std::sin(label_);
    const Complex xx = rho_squared * (y[4] * y[4] / delta + y[5] * y[5]) + ring * y[7] * y[7];
    const Complex yy = ring / (s * s);
    const std::array<Complex, profile_count> values{
        (xx + yy) / 2.0, (xx - yy) / (2 * s * s), ring * y[7] / (s * s * s),
        4 * mass_ * a_ * r / upsilon, std::log(delta * rho_squared / upsilon) / 2.0};
    Profiles both{};
    for (int k = 0; k < profile_count; ++k) {
      both.at(k) = delta.real() > 0 ? values.at(k).real() : NAN;
      both.at(profile_count + k) = values.at(k).imag() / tiny_step;
    }
    return both;
  }

 private:
  [[nodiscard]] Complex delta_at(Complex r) const { return r * r - 2 * mass_ * r + a_ * a_; }
  [[nodiscard]] Complex upsilon_at(Complex r, Complex sine) const {
    return (r * r + a_ * a_) * (r * r + a_ * a_) - a_ * a_ * delta_at(r) * sine * sine;
  }

  /// The equations and their variation together.
  [[nodiscard]] Curve slopes(const Curve& state) const {
    const auto varied = [&](int k) { return Complex(state.at(k), tiny_step * state.at(k + 4)); };
    const Complex r = varied(0);
    const Complex sine = std::sin(varied(1));
    const Complex ratio = delta_at(r) / upsilon_at(r, sine);
    const std::array<Complex, 4> rates{
        ratio * std::sqrt(upsilon_at(r, std::sin(Complex(label_, tiny_step)))), ratio * varied(2),
        -a_ * a_ * sine * std::cos(varied(1)) * ratio, 2 * mass_ * a_ * r / upsilon_at(r, sine)};
    Curve slope{};
    for (int k = 0; k < 4; ++k) {
      slope.at(k) = rates.at(k).real();
      slope.at(k + 4) = rates.at(k).imag() / tiny_step;
    }
    return slope;
  }

  double mass_;
  double a_;
  double label_;
  double at_ = 0;
  Curve state_;
  boost::numeric::odeint::runge_kutta_fehlberg78<Curve> stepper_;
};

/// Chebyshev points in cos θ* resolve the profiles to rounding anywhere outside the horizon.
constexpr int label_count = 40;
double label_angle(int k) { return std::numbers::pi * (k + 0.5) / label_count; }

/// By [event][label].
std::vector<std::array<Profiles, label_count>> integrate_profiles(
    const ExactSolution& kerr, const std::vector<Event>& events) {
  std::vector<std::size_t> order(events.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {}, [&](std::size_t e) { return events[e].v - events[e].u; });
  std::vector<std::array<Profiles, label_count>> table(events.size());
  for (int k = 0; k < label_count / 2; ++k) {
    KerrCurve curve(kerr, label_angle(k));
    for (const std::size_t e : order) {
      curve.advance_to(events[e].v - events[e].u - kerr.at);
      Profiles& mirrored = table[e].at(label_count - 1 - k) = table[e].at(k) = curve.profiles();
      mirrored[2] = -mirrored[2];  // g_θφ is odd about the equator
      mirrored[profile_count + 2] = -mirrored[profile_count + 2];
    }
  }
  return table;
}

std::array<double, label_count> chebyshev_weights(double cosine) {
  std::array<double, label_count> weights{};
  double sum = 0;
  for (int k = 0; k < label_count; ++k) {
    const double gap = cosine - std::cos(label_angle(k));
    sum += weights.at(k) =
        (k % 2 == 0 ? 1 : -1) * std::sin(label_angle(k)) / (gap != 0 ? gap : 1e-200);
  }
  for (double& weight : weights) weight /= sum;
  return weights;
}

}  // namespace

void sample_kerr(const ExactSolution& kerr, const std::vector<Event>& events,
                 const std::vector<SpherePoint>& points, Samples& samples) {
  const auto table = integrate_profiles(kerr, events);
  for (int p = 0; p < samples.points; ++p) {
    const auto frame = points[p].frame();
    const auto axial = [&](int k) {
      return std::sin(kerr.tilt) * frame.at(k)[0] + std::cos(kerr.tilt) * frame.at(k)[2];
    };
    const std::array<double, label_count> weights = chebyshev_weights(axial(0));
    const Complex turn(-axial(1),
                       -axial(2));  // sin θ* times the direction of θ̂*, in this point's frame
    for (int s = 0; s < samples.sections; ++s) {
      Profiles here{};
      for (int k = 0; k < label_count; ++k) {
        for (std::size_t i = 0; i < here.size(); ++i) here[i] += weights[k] * table[s][k][i];
      }
      std::array<double, 3 * ExactSolution::count> all{};
      for (std::size_t order = 0; order < 3; ++order) {
        const double* f = &here.at(order == 0 ? 0 : profile_count);
        const double sign = order == 1 ? -1 : 1;
        const Complex shear = sign * Complex(f[1], f[2]) * turn * turn;
        const Complex shift = sign * Complex(0, f[3]) * turn;
        const std::array values{sign * f[0] + shear.real(),
                                shear.imag(),
                                sign * f[0] - shear.real(),
                                shift.real(),
                                shift.imag(),
                                sign * f[4]};
        std::ranges::copy(values, &all.at(order * ExactSolution::count));
      }
      std::copy_n(all.begin(), samples.components, &samples(s, p));
    }
  }
}

}  // namespace nullflow
