#include "nodes/math/geometry/calculus.hpp"

#include <cmath>

#include "nodes/math/geometry/pointwise.hpp"

namespace nullflow {
namespace {

double gradient_factor(double l) { return std::sqrt(l * (l + 1)); }
/// ðð Y = this × Z².
double second_factor(double l) { return l < 2 ? 0 : std::sqrt((l - 1) * l * (l + 1) * (l + 2)); }

/// A field whose parts are the given scalars, each degree times its part's factor.
Coefficients assembled(
    std::initializer_list<std::pair<const ScalarField*, double (*)(double)>> parts) {
  Coefficients field;
  int part = 0;
  for (const auto& [source, factor] : parts) {
    if (!source->empty() && field.empty())
      field = zero_field(source->basis(), static_cast<int>(parts.size()) - 1, source->sections());
    for (int s = 0; s < source->sections(); ++s) {
      const double* from = source->row(s);
      double* to = field.mutable_row(s, part);
      field.basis().for_each([&, scale = factor](int index, int l, int /*m*/) {
        to[index] = scale(l) * from[index] + 0.0;
      });
    }
    ++part;
  }
  return field;
}

}  // namespace

VectorField vector_from_potentials(const ScalarField& electric, const ScalarField& magnetic) {
  return VectorField(assembled({{&electric, gradient_factor}, {&magnetic, gradient_factor}}));
}

TensorField tensor_from_potentials(const ScalarField& half_trace, const ScalarField& electric,
                                   const ScalarField& magnetic) {
  const auto half_second = [](double l) { return second_factor(l) / 2; };
  return TensorField(assembled({{&half_trace, [](double /*l*/) { return 1.0; }},
                                {&electric, half_second},
                                {&magnetic, half_second}}));
}

ScalarField linear_curvature(const TensorField& metric) {
  ScalarField result(zero_field(metric.basis(), 0, metric.sections()));
  for (int s = 0; s < metric.sections(); ++s) {
    const double* half_trace = metric.row(s, 0);
    const double* electric = metric.row(s, 1);
    double* to = result.mutable_row(s);
    metric.basis().for_each([&](int index, int l, int /*m*/) {
      to[index] =
          (1 + l * (l + 1) / 2.0) * half_trace[index] + second_factor(l) / 2 * electric[index];
    });
  }
  return result;
}

std::vector<double> least_eigenvalues(const Sphere& sphere, const TensorField& metric) {
  const auto minus_least = [](const Symmetric& g) {
    return sqrt(square(0.5 * (g.xx - g.yy)) + square(g.xy)) - 0.5 * (g.xx + g.yy);
  };
  std::vector<double> least(metric.sections());
  if (metric.basis().lmax == 0) {
    for (int s = 0; s < metric.sections(); ++s) least[s] = metric.row(s)[0] / unit_coefficient;
    return least;
  }
  std::ranges::transform(reduce(sphere, minus_least, value(metric)), least.begin(),
                         [](const Reduction<1>& section) { return -section.maximum[0]; });
  return least;
}

int worst_section(const std::vector<double>& values) {
  const auto broken = std::ranges::find_if(values, [](double value) { return std::isnan(value); });
  return static_cast<int>((broken != values.end() ? broken : std::ranges::min_element(values)) -
                          values.begin());
}

std::vector<double> means(const ScalarField& field, double factor) {
  std::vector<double> values(field.sections());
  for (int s = 0; s < field.sections(); ++s)
    values[s] = factor / unit_coefficient * field.row(s)[0];
  return values;
}

}  // namespace nullflow
