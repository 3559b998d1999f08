#include "nodes/physics/picard/spherical_seed.hpp"

#include <cmath>

#include "nodes/math/geometry/calculus.hpp"
#include "nodes/physics/matter/stress_reader.hpp"
#include "nodes/physics/picard/matter_step.hpp"

// With R = r² and Ric_AB = s g_AB:
//   R_uv = 2Ω²(sR − c),   −2(log Ω)_uv = R_uv/R − ½R_u R_v/R² + Ric_uv.
// In an exact solution c = 1. The sweeps keep it constant along v, by Bianchi's identity, so it is
// read from the bottom edge, with the error that it has there.

namespace nullflow {
namespace {

/// A tile that needs more is too large, which its sweeps will show.
constexpr int most_passes = 14;

Real half_trace(const Symmetric& a) { return 0.5 * (a.xx + a.yy); }

/// The scalar a of a tensor a × (the round metric), and back.
ScalarField round_part(const TensorField& tensor) {
  ScalarField part(Coefficients({}, 1, tensor.sections()));
  double* const values = part.mutable_row(0);
  for (int s = 0; s < tensor.sections(); ++s) values[s] = tensor.row(s)[0];
  return part;
}

TensorField round_tensor(const ScalarField& part) {
  TensorField tensor(zero_field({}, 2, part.sections()));
  double* const values = tensor.mutable_row(0);
  for (int s = 0; s < part.sections(); ++s) values[3 * s] = part.row(s)[0];
  return tensor;
}

/// R_v.
ScalarField growth_of(const Sphere& sphere, const Fields& f) {
  return project(
      sphere, [](const Symmetric& g, Real tr_chi) { return half_trace(g) * tr_chi; },
      value(f.metric), value(f.tr_chi));
}

/// c on every section.
ScalarField bending_of(const Sweep& s, const Fields& f) {
  const auto bending = [](const Symmetric& g, Real log_lapse, Real mixed, const StressAt& stress) {
    return half_trace(stress(Metric(g), log_lapse).across) - mixed / (2 * lapse_squared(log_lapse));
  };
  const int nv = node_count(s.tile.grid().v);
  std::vector<int> below(f.metric.sections());
  for (int k = 0; k < std::ssize(below); ++k) below[k] = k - k % nv;
  return ScalarField(
      picked_rows(project(s.sphere, bending, value(f.metric), value(f.log_lapse),
                          value(s.tile.du(growth_of(s.sphere, f))),
                          StressReader(s.sphere, f, s.couplings, Stress::across_part)),
                  below));
}

/// The largest difference, over the largest value if `relative`. Infinite if any is not finite.
double change_between(const Coefficients& a, const Coefficients& b, bool relative) {
  Lanes changes{};
  Lanes sizes{};
  for (std::size_t at = 0; at < a.size(); at += lane_count) {
    const std::size_t count = std::min<std::size_t>(lane_count, a.size() - at);
    const Lanes values = load_first(a.row(0) + at, count);
    changes = max(changes, abs(values - load_first(b.row(0) + at, count)));
    sizes = max(sizes, abs(values));
  }
  double change = 0;
  double size = std::numeric_limits<double>::min();
  for (int lane = 0; lane < lane_count; ++lane) {
    if (!std::isfinite(changes[lane])) return HUGE_VAL;
    std::tie(change, size) =
        std::pair(std::max(change, changes[lane]), std::max(size, sizes[lane]));
  }
  return change / (relative ? size : unit_coefficient);
}

double change_between(const Fields& a, const Fields& b) {
  double change = change_between(a.log_lapse, b.log_lapse, false);
  for (int k = Fields::first_matter; k < Fields::count; ++k) {
    if (!a[k].empty()) change = std::max(change, change_between(a[k], b[k], true));
  }
  return change;
}

}  // namespace

std::optional<Fields> spherical_seed(const Sweep& start, double goal) {
  const auto mixed_rate = [](const Symmetric& g, Real log_lapse, Real c, const StressAt& stress) {
    return 2 * lapse_squared(log_lapse) * (half_trace(stress(Metric(g), log_lapse).across) - c);
  };
  const auto expansion = [](Real area, Real growth) { return growth / area; };
  const auto lapse_rate = [](const Symmetric& g, Real log_lapse, Real mixed, Real half_fall,
                             Real tr_chi, const StressAt& stress) {
    return 0.25 * ((mixed - half_fall * tr_chi) / half_trace(g) + stress(Metric(g), log_lapse).uv);
  };
  const Sphere& sphere = start.sphere;
  const Collocation& tile = start.tile;
  const ScalarField bending = bending_of(start, start.old);
  const ScalarField growth_left = growth_of(sphere, start.left);
  const ScalarField growth_below = growth_of(sphere, start.bottom);
  const ScalarField area_below = round_part(start.bottom.metric);
  const ScalarField half_fall_below = round_part(start.bottom.chibar);

  JointProjection joint(sphere);
  Fields f = start.old;
  double before = 0;
  for (int pass = 0; pass < most_passes; ++pass) {
    const Fields old = f;
    const Sweep s{sphere, tile, start.left, start.bottom, old, f, start.handed_on, start.couplings};
    const ScalarField mixed =
        project(sphere, mixed_rate, value(f.metric), value(f.log_lapse), value(bending),
                StressReader(sphere, f, s.couplings, Stress::across_part));
    const ScalarField growth = tile.along_u(growth_left, growth_below, mixed);
    const ScalarField area = tile.along_v(area_below, growth);
    const ScalarField half_fall = tile.along_v(half_fall_below, 0.5 * mixed);
    f.metric = round_tensor(area);
    f.chibar = round_tensor(half_fall);
    f.tr_chi = project(sphere, expansion, value(area), value(growth));
    for (const Moment moment : {Moment::sweep_start, Moment::sweep_end})
      f.overlay(advance_matter(s, moment, f, joint));
    const ScalarField rate = project(sphere, lapse_rate, value(f.metric), value(f.log_lapse),
                                     value(mixed), value(half_fall), value(f.tr_chi),
                                     StressReader(sphere, f, s.couplings, Stress::uv_part));
    f.omegabar = s.along_v(&Fields::omegabar, rate);
    f.log_lapse = s.along_u(&Fields::log_lapse, -2.0 * f.omegabar);

    const double change = change_between(f, old);
    if (std::isinf(change) || !(std::ranges::min(means(area, 1)) > 0)) break;
    // The next pass would change it by about change²/before.
    const bool converged = change <= goal || change * change <= goal * before;
    const bool at_rounding = pass > 0 && change >= before && change < std::sqrt(goal);
    if (converged || at_rounding) {
      f.omega = s.along_u(&Fields::omega, rate);
      return f;
    }
    before = change;
  }
  return {};
}

}  // namespace nullflow
