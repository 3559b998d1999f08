#pragma once

#include <limits>
#include <numeric>
#include <tuple>

#include "nodes/math/geometry/tensors.hpp"
#include "nodes/math/spectral/sphere.hpp"

// Pointwise algebra on fields. A kernel is a function of tensors at one point; readers such as
// value(f) and jet(f) say what to give it. It is compiled into the loop over a batch's points:
//
//   ScalarField rate = project(sphere, [](Vector b, Covector df) { return -dot(df, b); },
//   value(shift), gradient(f));

namespace nullflow {

/// Plain numbers at the points of a sphere, by [section][point][component].
struct Samples {
  Samples() = default;
  Samples(int sections, std::size_t points, int components)
      : sections(sections),
        points(static_cast<int>(points)),
        components(components),
        values(sections * points * components) {}

  double& operator()(int section, int point, int component = 0) {
    return values[index(section, point, component)];
  }
  const double& operator()(int section, int point, int component = 0) const {
    return values[index(section, point, component)];
  }
  [[nodiscard]] std::size_t index(std::size_t section, int point, int component) const {
    return (section * points + point) * components + component;
  }

  int sections = 0;
  int points = 0;
  int components = 0;
  std::vector<double> values;
};

/// The integrals over the round sphere, and the maxima over the points, of a kernel's components.
template <std::size_t N>
struct Reduction {
  std::array<double, N> integral{};
  std::array<double, N> maximum{};
};

/// How many Reals make up a T.
template <class T>
constexpr std::size_t real_count = sizeof(T) / (lane_count * sizeof(double));

namespace pointwise {

inline Symmetric from_spins(Real half_trace, Real p, Real q) {
  return {half_trace + p, q, half_trace - p};
}

enum class Order { value, jet, gradient, hessian };

/// ∇_θ̂ f = ½(ðf + ð̄f) and ∇_φ̂ f = −½i(ðf − ð̄f), for f of any spin.
template <int Rank, Order What>
struct Reader {
  static constexpr int components =
      What == Order::value
          ? Rank + 1
          : (What == Order::jet ? 3 * (Rank + 1) : (What == Order::gradient ? 2 : 3));

  void list(std::vector<Source>& sources) const {
    using enum Multiplier;
    const auto add = [&](int part, int spin, Multiplier multiplier) {
      sources.push_back({&field, part, spin, multiplier});
    };
    if constexpr (What == Order::value || What == Order::jet) {
      if (Rank != 1) add(0, 0, one);
      if (Rank > 0) add(Rank - 1, Rank, one);
    }
    if constexpr (What == Order::gradient || (What == Order::jet && Rank != 1)) add(0, 1, gradient);
    if constexpr (What == Order::hessian) {
      add(0, 0, half_laplacian);
      add(0, 2, hessian);
    } else if constexpr (What == Order::jet && Rank == 1) {
      add(0, 2, half_raise_1);
      add(0, 0, half_lower_1);
      add(1, 0, half_lower_1);
    } else if constexpr (What == Order::jet && Rank == 2) {
      add(1, 3, half_raise_2);
      add(1, 1, half_lower_2);
    }
  }

  auto read(const Real* c, const Chunk& /*chunk*/, int /*point*/) const {
    if constexpr (What == Order::gradient) {
      return Covector{c[0], c[1]};
    } else if constexpr (What == Order::hessian || (What == Order::value && Rank == 2)) {
      return from_spins(c[0], c[1], c[2]);
    } else if constexpr (What == Order::value && Rank == 1) {
      return Vector{c[0], c[1]};
    } else if constexpr (What == Order::value) {
      return c[0];
    } else if constexpr (Rank == 0) {
      return Jet<Real>{c[0], {c[1], c[2]}};
    } else if constexpr (Rank == 1) {
      return Jet<Vector>{{c[0], c[1]},
                         {Vector{c[2] + c[4], c[3] + c[5]}, Vector{c[3] - c[5], c[4] - c[2]}}};
    } else {
      return Jet<Symmetric>{
          from_spins(c[0], c[1], c[2]),
          {from_spins(c[3], c[5] + c[7], c[6] + c[8]), from_spins(c[4], c[6] - c[8], c[7] - c[5])}};
    }
  }

  [[nodiscard]] int sections() const { return field.sections(); }

  const Coefficients& field;
};

/// Gives the kernel a T, which is made of Reals, from consecutive components of a table.
template <class T>
struct SampleReader {
  static constexpr int components = 0;

  void list(std::vector<Source>& /*sources*/) const {}
  T read(const Real* /*components*/, const Chunk& chunk, int point) const {
    std::array<Real, real_count<T>> parts{};
    for (int lane = 0; lane < lane_count; ++lane) {
      const double* row = &samples(std::min(chunk.first_section + lane, samples.sections - 1),
                                   chunk.first_point + point, first);
      for (std::size_t k = 0; k < parts.size(); ++k) parts[k][lane] = row[k];
    }
    return __builtin_bit_cast(T, parts);
  }
  [[nodiscard]] int sections() const { return samples.sections; }

  const Samples& samples;
  int first;
};

template <class T>
constexpr int rank_of = std::same_as<T, Symmetric> ? 2 : (RankOne<T> ? 1 : 0);

inline void write(Real*& out, Real a) { *out++ = a; }
template <RankOne T>
void write(Real*& out, const T& a) {
  *out++ = a.x;
  *out++ = a.y;
}
inline void write(Real*& out, const Symmetric& s) {
  *out++ = 0.5 * (s.xx + s.yy);
  *out++ = 0.5 * (s.xx - s.yy);
  *out++ = s.xy;
}

template <class T>
std::tuple<T> as_tuple(const T& value) {
  return {value};
}
template <class... T>
std::tuple<T...> as_tuple(const std::tuple<T...>& values) {
  return values;
}

/// Writes a tensor, or each of a tuple's.
template <class T>
void write_all(Real* out, const T& result) {
  std::apply([&](const auto&... part) { (write(out, part), ...); }, as_tuple(result));
}

template <class Tuple>
inline constexpr std::array<int, 0> ranks_of{};
template <class... T>
inline constexpr std::array ranks_of<std::tuple<T...>>{rank_of<T>...};

/// The field for a tuple of one tensor, and else a tuple of fields.
template <class Tuple>
auto typed_fields(const Coefficients* fields) {
  auto typed = [&]<std::size_t... K>(std::index_sequence<K...> /*places*/) {
    return std::tuple{Field<ranks_of<Tuple>[K]>(fields[K])...};
  }
  (std::make_index_sequence<std::tuple_size_v<Tuple>>());
  if constexpr (std::tuple_size_v<Tuple> == 1) {
    return std::get<0>(std::move(typed));
  } else {
    return typed;
  }
}

template <class Kernel, class... Readers>
using ResultOf =
    decltype(std::declval<Kernel>()(std::declval<Readers>().read(nullptr, Chunk(), 0)...));

/// Calls `take(chunk, point, result of the kernel)` at every point.
template <class Kernel, class Take, class... Readers>
std::vector<Coefficients> run(const Sphere& sphere, std::span<const int> ranks,
                              const Kernel& kernel, const Take& take, const Readers&... readers) {
  std::vector<Source> sources;
  sources.reserve(4 * sizeof...(Readers));
  (readers.list(sources), ...);
  const auto at_points = [&]<std::size_t... K>(const Chunk chunk, std::index_sequence<K...>) {
    int stride = 0;
    const std::array firsts{std::exchange(stride, stride + readers.components)...};
    const Real* in = chunk.in;
    for (int point = 0; point < chunk.points; ++point, in += stride)
      take(chunk, point, kernel(readers.read(in + std::get<K>(firsts), chunk, point)...));
  };
  return sphere.transform(
      std::max({readers.sections()...}), sources,
      ranks, [&](const Chunk& chunk) __attribute__((flatten)) {
        at_points(chunk, std::index_sequence_for<Readers...>());
      });
}

/// Calls `visit(k, Real number k of the value)`. Unlike `flattened`, it copies no large value.
template <class T, class Visit>
void for_each_real(const T& value, const Visit& visit) {
  const auto* const first = reinterpret_cast<const double*>(&value);
#pragma GCC unroll 64
  for (std::size_t k = 0; k < real_count<T>; ++k) visit(k, load_lanes(first + k * lane_count));
}

template <class T>
auto flattened(const T& value) {
  return __builtin_bit_cast(std::array<Real, real_count<T>>, value);
}

}  // namespace pointwise

template <int Rank>
auto value(const Field<Rank>& field) {
  return pointwise::Reader<Rank, pointwise::Order::value>{field};
}
template <int Rank>
auto jet(const Field<Rank>& field) {
  return pointwise::Reader<Rank, pointwise::Order::jet>{field};
}
inline auto gradient(const ScalarField& field) {
  return pointwise::Reader<0, pointwise::Order::gradient>{field};
}
/// The round one; see Geometry::hessian.
inline auto hessian(const ScalarField& field) {
  return pointwise::Reader<0, pointwise::Order::hessian>{field};
}
template <class T = Real>
auto sampled(const Samples& samples, int first_component = 0) {
  return pointwise::SampleReader<T>{samples, first_component};
}

/// The Galerkin projection of what the kernel returns: a field, or a tuple of fields for a tuple.
template <class Kernel, class... Readers>
auto project(const Sphere& sphere, const Kernel& kernel, const Readers&... readers) {
  using Result = pointwise::ResultOf<Kernel, Readers...>;
  using Tuple = decltype(pointwise::as_tuple(std::declval<Result>()));
  static constexpr std::array ranks = pointwise::ranks_of<Tuple>;
  const auto take = [](const Chunk& chunk, int point, const Result& result) {
    constexpr int stride = std::accumulate(ranks.begin(), ranks.end(), std::ssize(ranks));
    pointwise::write_all(chunk.out + point * stride, result);
  };
  return pointwise::typed_fields<Tuple>(
      pointwise::run(sphere, ranks, kernel, take, readers...).data());
}

/// What the kernel returns at every point: a Real, or any array or struct of them.
template <class Kernel, class... Readers>
Samples tabulate(const Sphere& sphere, const Kernel& kernel, const Readers&... readers) {
  using Result = pointwise::ResultOf<Kernel, Readers...>;
  constexpr int components = decltype(pointwise::flattened(std::declval<Result>()))().size();
  Samples samples(std::max({readers.sections()...}), sphere.points().size(), components);
  const auto take = [&](const Chunk& chunk, int point, const Result& result) {
    const auto parts = pointwise::flattened(result);
    for (int lane = 0; lane < std::min(lane_count, samples.sections - chunk.first_section);
         ++lane) {
      for (int k = 0; k < components; ++k)
        samples(chunk.first_section + lane, chunk.first_point + point, k) = parts[k][lane];
    }
  };
  pointwise::run(sphere, {}, kernel, take, readers...);
  return samples;
}

/// Those values reduced over each section.
template <class Kernel, class... Readers>
auto reduce(const Sphere& sphere, const Kernel& kernel, const Readers&... readers) {
  using Result = pointwise::ResultOf<Kernel, Readers...>;
  using Parts = decltype(pointwise::flattened(std::declval<Result>()));
  constexpr std::size_t components = Parts().size();
  const int sections = std::max({readers.sections()...});
  std::array<Parts, 2> sums_and_maxima{};
  sums_and_maxima[1].fill(broadcast(-std::numeric_limits<double>::infinity()));
  std::vector batches((sections + lane_count - 1) / lane_count, sums_and_maxima);
  const auto take = [&](const Chunk& chunk, int point, const Result& result) {
    std::array<Parts, 2>& batch = batches[chunk.first_section / lane_count];
    const double weight = sphere.points()[chunk.first_point + point].weight;
    pointwise::for_each_real(result, [&](std::size_t k, Real part) {
      batch[0][k] += weight * part;
      batch[1][k] = max(batch[1][k], part);
    });
  };
  pointwise::run(sphere, {}, kernel, take, readers...);
  std::vector<Reduction<components>> reductions(sections);
  for (int s = 0; s < sections; ++s) {
    for (std::size_t k = 0; k < components; ++k) {
      reductions[s].integral[k] = batches[s / lane_count][0][k][s % lane_count];
      reductions[s].maximum[k] = batches[s / lane_count][1][k][s % lane_count];
    }
  }
  return reductions;
}

/// The kernel that returns its argument.
inline constexpr auto unchanged = [](const auto& tensor) { return tensor; };

}  // namespace nullflow
