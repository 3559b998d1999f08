#include "nodes/math/geometry/extremum.hpp"

#include <cmath>
#include <numbers>

#include "nodes/math/geometry/pointwise.hpp"
#include "nodes/math/spectral/memo.hpp"

namespace nullflow {
namespace {

using Point3 = std::array<double, 3>;

/// Sums a scalar series at any point of the sphere, by the normalised Legendre recurrence.
class SeriesSum {
 public:
  SeriesSum(const Basis& basis, const double* coefficients, double sign)
      : basis_(basis), coefficients_(coefficients), sign_(sign) {
    static Memo<Basis, std::vector<double>> memo(8);
    ratios_ = memo.get(basis, [&] {
      auto ratios = std::make_shared<std::vector<double>>(basis.size());
      basis.for_each([&](int index, double l, double m) {
        (*ratios)[index] = l > m ? std::sqrt((4 * l * l - 1) / (l * l - m * m)) : 1;
      });
      return ratios;
    });
  }

  /// At a point in each lane.
  Lanes operator()(const std::array<Lanes, 3>& point) const {
    const Lanes length = sqrt(point[0] * point[0] + point[1] * point[1] + point[2] * point[2]);
    const auto [x, y, z] = std::array{point[0] / length, point[1] / length, point[2] / length};
    Lanes real = broadcast(1 / unit_coefficient);  // of Y_mm, with √2 for m > 0
    Lanes imag{};
    Lanes sum{};
    for (int m = 0; m <= basis_.mmax; ++m) {
      if (m > 0) {
        const double factor = -std::sqrt((m == 1 ? 2 : 1) * (2 * m + 1.0) / (2 * m));
        const Lanes turned = factor * (real * x - imag * y);
        imag = factor * (real * y + imag * x);
        real = turned;
      }
      Lanes current = broadcast(1);
      Lanes before{};
      double last_ratio = 1;
      for (int l = m, index = basis_.offset(m); l <= basis_.lmax; ++l, index += m == 0 ? 1 : 2) {
        if (l > m) {
          const double ratio = (*ratios_)[index];
          const double fall = ratio / std::exchange(last_ratio, ratio);
          before = std::exchange(current, ratio * z * current - fall * before);
        }
        sum +=
            current * (coefficients_[index] * real + (m > 0 ? coefficients_[index + 1] : 0) * imag);
      }
    }
    return sign_ * sum;
  }

 private:
  Basis basis_;
  const double* coefficients_;
  double sign_;
  std::shared_ptr<const std::vector<double>> ratios_;
};

/// Newton's method in the tangent plane at `start`, by differences, with steps bounded by `reach`.
/// Along a ridge or a slope, where the curvature gives no step, it moves uphill as far as it may.
double climb(const SeriesSum& f, const SpherePoint& start, double reach) {
  const auto frame = start.frame();
  const double h = 1e-4 * reach;
  // The values at (a, b), beside it along each axis, and along the diagonal.
  const auto around = [&](double a, double b) {
    constexpr std::array<std::array<double, 2>, 7> stencil{
        {{0, 0}, {1, 0}, {-1, 0}, {0, 1}, {0, -1}, {1, 1}, {-1, -1}}};
    std::array<double, stencil.size()> values{};
    for (std::size_t first = 0; first < stencil.size(); first += lane_count) {
      std::array<Lanes, 3> point{};
      for (int lane = 0; lane < lane_count; ++lane) {
        const auto [along_a, along_b] = stencil.at(std::min(first + lane, stencil.size() - 1));
        for (int k = 0; k < 3; ++k)
          point[k][lane] =
              frame[0][k] + (a + h * along_a) * frame[1][k] + (b + h * along_b) * frame[2][k];
      }
      store_first(&values[first], f(point),
                  std::min<std::size_t>(lane_count, stencil.size() - first));
    }
    return values;
  };
  double a = 0;
  double b = 0;
  auto here = around(a, b);
  for (int iteration = 0; iteration < 60 && reach > 1e-3 * h; ++iteration) {
    const double best = here[0];
    const double* const beside = &here[1];
    const double aa = beside[0] + beside[1] - 2 * best;
    const double bb = beside[2] + beside[3] - 2 * best;
    const double ab = (beside[4] + beside[5] - 2 * best - aa - bb) / 2;
    const double angle = std::atan2(2 * ab, aa - bb) / 2;
    double next_a = a;
    double next_b = b;
    for (const double axis : {angle, angle + std::numbers::pi / 2}) {
      const double c = std::cos(axis);
      const double s = std::sin(axis);
      const double slope = (c * (beside[0] - beside[1]) + s * (beside[2] - beside[3])) / 2;
      const double bend = -(c * c * aa + 2 * c * s * ab + s * s * bb);
      const double step = slope == 0 ? 0 : h * slope / std::max(bend, h * std::abs(slope) / reach);
      next_a += c * step;
      next_b += s * step;
    }
    const auto there = around(next_a, next_b);
    const double value = there[0];
    if (std::abs(value - best) <= 1e-15 * std::abs(best)) break;
    if (value > best) {
      std::tie(a, b, here) = std::tuple(next_a, next_b, there);
    } else {
      reach = std::min(reach, std::hypot(next_a - a, next_b - b)) / 4;
    }
  }
  return here[0];
}

/// A bound on how far the field strays from its mean, by the addition theorem.
double excursion_bound(const ScalarField& field, int section) {
  const std::vector<double> spectrum = degree_spectrum(single_row(field, section));
  double bound = 0;
  for (std::size_t l = 1; l < spectrum.size(); ++l)
    bound += std::sqrt(2.0 * static_cast<double>(l) + 1) * spectrum[l];
  return bound;
}

}  // namespace

double supremum(const ScalarField& field, int section, double sign) {
  constexpr std::size_t most_starts = 16;
  const double mean = sign * field.row(section)[0] / unit_coefficient;
  if (excursion_bound(field, section) <= 1e-15 * std::abs(mean)) return mean;
  const AngularGrid grid{field.basis(), field.basis().lmax + 8};
  const std::shared_ptr<const Sphere> sphere = grid.sphere();
  const Samples samples = tabulate(
      *sphere, [&](Real f) { return sign * f; }, value(ScalarField(single_row(field, section))));
  const auto [least, greatest] = std::ranges::minmax(samples.values);
  const double floor = greatest - 0.25 * (greatest - least);
  std::vector<int> order;
  for (int p = 0; p < samples.points; ++p) {
    if (samples(0, p) >= floor) order.push_back(p);
  }
  std::ranges::stable_sort(order, std::greater(), [&](int p) { return samples(0, p); });

  const SeriesSum sum(field.basis(), field.row(section), sign);
  const double spacing = std::numbers::pi / grid.work;
  double best = greatest;
  std::vector<Point3> higher;
  std::size_t starts = 0;
  for (const int p : order) {
    if (starts == most_starts) break;
    const Point3 here = sphere->points()[p].frame()[0];
    const auto is_near = [&](const Point3& other) {
      const double cosine = here[0] * other[0] + here[1] * other[1] + here[2] * other[2];
      return 2 - 2 * cosine < std::pow(1.5 * spacing, 2);
    };
    if (std::none_of(higher.rbegin(), higher.rend(), is_near)) {
      best = std::max(best, climb(sum, sphere->points()[p], spacing));
      ++starts;
    }
    higher.push_back(here);
  }
  return best;
}

bool is_negative_everywhere(const ScalarField& field, int section) {
  const double mean = field.row(section)[0] / unit_coefficient;
  return mean < 0 && (mean + excursion_bound(field, section) < 0 || supremum(field, section) < 0);
}

double negative_margin(const ScalarField& field, int section) {
  const double mean = field.row(section)[0] / unit_coefficient;
  if (!(mean < 0)) return 0;
  const double bound = mean + excursion_bound(field, section);
  return bound < mean / 2 ? -bound : std::max(0.0, -supremum(field, section));
}

}  // namespace nullflow
