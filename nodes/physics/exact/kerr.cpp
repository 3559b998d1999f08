// Samples a black hole at any points, by interpolating its profiles in cos θ*.

#include <atomic>
#include <cmath>
#include <complex>
#include <deque>
#include <numbers>

#include "engine/support/parallel.hpp"
#include "nodes/math/spectral/memo.hpp"
#include "nodes/physics/exact/exact_solution.hpp"
#include "nodes/physics/exact/optical_map.hpp"

namespace nullflow {
namespace {

/// The labels are Chebyshev points in cos θ*. The nearer the ring singularity, the more it takes.
constexpr int fewest_labels = 24;
constexpr int most_labels = 384;

long double label_angle(int k, int count) {
  return std::numbers::pi_v<long double> * (k + 0.5L) / count;
}

/// The curves of the northern half.
std::shared_ptr<const std::deque<OpticalCurve>> curves_of(const OpticalChart& chart, int count) {
  static Memo<std::pair<OpticalChart, int>, std::deque<OpticalCurve>> memo(16);
  return memo.get({chart, count}, [&] {
    auto curves = std::make_shared<std::deque<OpticalCurve>>();
    for (int k = 0; k < count / 2; ++k) curves->emplace_back(chart, label_angle(k, count));
    return curves;
  });
}

/// Whether the last even Chebyshev coefficient of ½ tr g is rounding.
bool is_resolved(const std::vector<Profiles>& north) {
  const int count = 2 * static_cast<int>(north.size());
  long double first = 0;
  long double last = 0;
  for (int k = 0; k < count / 2; ++k) {
    first += north[k][Meridional::half_trace].value;
    last += north[k][Meridional::half_trace].value * std::cos((count - 2) * label_angle(k, count));
  }
  return std::abs(last) < 1e-16L * first;
}

/// The profiles at the northern labels, as many as resolve them; none outside the chart.
std::vector<Profiles> northern_profiles(const OpticalChart& chart, long double s) {
  for (int count = chart.hole.spin == 0 ? 2 : fewest_labels;; count *= 2) {
    const auto curves = curves_of(chart, count);
    std::vector<Profiles> north(curves->size());
    std::atomic<bool> is_outside = false;
    // The first section that is far along integrates each curve up to there.
    constexpr std::uint64_t curve_work = 20'000;
    parallel_each(count / 2, {.streamed = curve_work * north.size()}, [&](int k) {
      const std::optional<Profiles> profiles = (*curves)[k].profiles(s);
      if (profiles) north[k] = *profiles;
      if (!profiles) is_outside = true;
    });
    if (is_outside) return {};
    if (chart.hole.spin == 0 || count == most_labels || is_resolved(north)) return north;
  }
}

/// Barycentric weights of the northern labels, for an even function and for an odd one, by
/// [batch of points][label].
std::vector<std::array<Lanes, 2>> label_weights(const std::vector<double>& cosines, int count) {
  const int north = count / 2;
  std::vector<std::complex<long double>> labels;
  labels.reserve(north);
  for (int k = 0; k < north; ++k) labels.push_back(std::polar(1.0L, label_angle(k, count)));
  std::vector<std::array<Lanes, 2>> weights((cosines.size() + lane_count - 1) / lane_count * north);
  std::vector<long double> terms(north);
  for (std::size_t p = 0; p < cosines.size(); ++p) {
    const long double cosine = cosines[p];
    long double sum = 0;
    for (int k = 0; k < north; ++k) {
      const long double gap = (cosine - labels[k].real()) * (cosine + labels[k].real());
      terms[k] = (k % 2 == 0 ? 1 : -1) * labels[k].imag() / (gap != 0 ? gap : 1e-200L);
      sum += terms[k] * labels[k].real();
    }
    const long double scale = 1 / sum;
    for (int k = 0; k < north; ++k) {
      std::array<Lanes, 2>& both = weights[p / lane_count * north + k];
      both[0][p % lane_count] = static_cast<double>(terms[k] * labels[k].real() * scale);
      both[1][p % lane_count] = static_cast<double>(terms[k] * cosine * scale);
    }
  }
  return weights;
}

/// The coordinate s on which the fields depend, with ∂_u s, ∂_v s and ∂_u ∂_v s.
struct Level {
  long double s = 0;
  double du = 0;
  double dv = 0;
  double mixed = 0;
};

Level level_at(const ExactSolution& exact, Event event) {
  const long double u = event.u;
  const long double v = event.v;
  if (exact.chart == ExactSolution::Chart::exterior) return {v - u - exact.at, -1, 1};
  if (exact.chart == ExactSolution::Chart::interior) return {u + v - exact.at, 1, 1};
  return {(u + exact.u_shift) * (v + exact.v_shift), event.v + exact.v_shift,
          event.u + exact.u_shift, 1};
}

/// The profiles, then their derivatives by s.
using PlainProfiles = std::array<std::array<double, Meridional::count>, 2>;

PlainProfiles rounded(const Profiles& profiles) {
  PlainProfiles plain{};
  for (int i = 0; i < Meridional::count; ++i) {
    plain[0].at(i) = static_cast<double>(profiles.at(i).value);
    plain[1].at(i) = static_cast<double>(profiles.at(i).slope);
  }
  return plain;
}

/// The same sections are sampled again at each higher L that is tried.
std::shared_ptr<const std::vector<PlainProfiles>> plain_profiles(const OpticalChart& chart,
                                                                 long double s) {
  constexpr int sections_in_use = 64;
  thread_local Memo<std::pair<long double, OpticalChart>, std::vector<PlainProfiles>> memo(
      sections_in_use);
  return memo.get({s, chart}, [&] {
    auto north = std::make_shared<std::vector<PlainProfiles>>();
    for (const Profiles& profiles : northern_profiles(chart, s))
      north->push_back(rounded(profiles));
    return north;
  });
}

/// One profile, or with `order` 1 its derivative, at a batch of points.
Lanes interpolated(const std::vector<PlainProfiles>& north, const std::array<Lanes, 2>* weights,
                   int name, int order = 0) {
  Lanes sum{};
  for (std::size_t k = 0; k < north.size(); ++k)
    sum += weights[k][Meridional::is_odd(name) ? 1 : 0] * north[k][order][name];
  return sum;
}

/// g, as a Symmetric.
std::array<double, 3> metric_of(double half_trace, double stretch, double twist,
                                std::complex<double> meridian) {
  const std::complex<double> shear = std::complex(stretch, twist) * meridian * meridian;
  return {half_trace + shear.real(), shear.imag(), half_trace - shear.real()};
}

/// `meridian` is sin θ* times the direction of θ̂*, in the point's frame.
std::array<double, ExactSolution::all_components> components_at(const PlainProfiles& profiles,
                                                                const Level& level,
                                                                std::complex<double> meridian) {
  const std::array factors{1.0, level.du, level.dv};
  std::array<double, ExactSolution::all_components> all{};
  for (std::size_t order = 0; order < 3; ++order) {
    const auto profile = [&](Meridional::Name name) {
      return factors.at(order) * profiles.at(order == 0 ? 0 : 1).at(name);
    };
    const auto [xx, xy, yy] =
        metric_of(profile(Meridional::half_trace), profile(Meridional::stretch),
                  profile(Meridional::twist), meridian);
    const double spin = -2 * (profile(Meridional::turning) * level.du +
                              (order == 2 ? profiles[0][Meridional::turning] * level.mixed : 0));
    const std::array values{xx,
                            xy,
                            yy,
                            -spin * meridian.imag(),
                            spin * meridian.real(),
                            profile(Meridional::log_lapse)};
    std::ranges::copy(values, &all.at(order * ExactSolution::count));
  }
  const auto maxwell = [&](Meridional::Name polar, double slope) {
    return slope * std::complex(profiles[0].at(polar), profiles[0][Meridional::azimuthal_maxwell]) *
           meridian;
  };
  const std::complex<double> outgoing = maxwell(Meridional::outgoing_maxwell, level.dv);
  const std::complex<double> incoming = maxwell(Meridional::incoming_maxwell, level.du);
  std::ranges::copy(
      std::array{profiles[0][Meridional::electric_flux], profiles[0][Meridional::magnetic_flux],
                 outgoing.real(), outgoing.imag(), incoming.real(), incoming.imag()},
      &all.at(ExactSolution::maxwell));
  return all;
}

/// Writes the first `components` for each of a batch of points in turn.
void sample_batch(const std::vector<PlainProfiles>& north, const std::array<Lanes, 2>* weights,
                  const Level& level, std::span<const std::complex<double>> meridians,
                  int components, double* out) {
  if (components <= ExactSolution::shift) {
    const Lanes half_trace = interpolated(north, weights, Meridional::half_trace);
    const Lanes stretch = interpolated(north, weights, Meridional::stretch);
    const Lanes twist = interpolated(north, weights, Meridional::twist);
    for (std::size_t p = 0; p < meridians.size(); ++p) {
      const std::array metric = metric_of(half_trace[p], stretch[p], twist[p], meridians[p]);
      for (int k = 0; k < 3; ++k) {
        if (k < components) *out++ = metric[k];
      }
    }
    return;
  }
  std::array<PlainProfiles, lane_count> profiles{};
  for (int i = 0; i < 2 * Meridional::count; ++i) {
    const Lanes values = interpolated(north, weights, i / 2, i % 2);
    for (int p = 0; p < lane_count; ++p) profiles[p][i % 2][i / 2] = values[p];
  }
  for (std::size_t p = 0; p < meridians.size(); ++p)
    out = std::copy_n(components_at(profiles[p], level, meridians[p]).begin(), components, out);
}

/// A ring's southern point follows its northern one. Its frame is the exact mirror image of that
/// one's, so that rounding does not break the hole's symmetry, by which the sweeps halve their
/// work.
std::vector<std::array<std::array<double, 3>, 3>> mirrored_frames(
    const std::vector<SpherePoint>& points) {
  constexpr double rounding = 4 * std::numeric_limits<double>::epsilon();
  std::vector<std::array<std::array<double, 3>, 3>> frames;
  for (std::size_t p = 0; p < points.size(); ++p) {
    if (p % 2 == 0 || points[p].phi != points[p - 1].phi ||
        std::abs(points[p].theta + points[p - 1].theta - std::numbers::pi) > rounding) {
      frames.push_back(points[p].frame());
      continue;
    }
    const auto [normal, a, b] = frames.back();
    frames.push_back({{{normal[0], normal[1], -normal[2]}, {-a[0], -a[1], a[2]}, b}});
  }
  return frames;
}

}  // namespace

void sample_kerr(const ExactSolution& kerr, const std::vector<Event>& events,
                 const std::vector<SpherePoint>& points, Samples& samples) {
  const OpticalChart chart{
      {kerr.mass, kerr.spin, kerr.charge, kerr.cosmological_constant}, kerr.chart, kerr.radius};
  std::vector<double> cosines;
  std::vector<std::complex<double>> meridians;
  for (const auto& frame : mirrored_frames(points)) {
    const auto axial = [&](int k) {
      return std::sin(kerr.tilt) * frame.at(k)[0] + std::cos(kerr.tilt) * frame.at(k)[2];
    };
    cosines.push_back(axial(0));
    meridians.emplace_back(-axial(1), -axial(2));
  }
  std::map<std::size_t, std::vector<std::array<Lanes, 2>>> weights_by_count;
  for (int s = 0; s < samples.sections; ++s) {
    const Level level = level_at(kerr, events[s]);
    const auto known = plain_profiles(chart, level.s);
    const std::vector<PlainProfiles>& north = *known;
    if (north.empty()) {
      std::fill_n(&samples(s, 0), samples.points * samples.components, NAN);
      continue;
    }
    std::vector<std::array<Lanes, 2>>& weights = weights_by_count[north.size()];
    if (weights.empty()) weights = label_weights(cosines, 2 * static_cast<int>(north.size()));
    for (int p = 0; p < samples.points; p += lane_count) {
      sample_batch(north, &weights[p / lane_count * north.size()], level,
                   std::span(meridians).subspan(p, std::min(lane_count, samples.points - p)),
                   samples.components, &samples(s, p));
    }
  }
}

}  // namespace nullflow
