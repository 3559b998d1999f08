#pragma once

#include <functional>

#include "nodes/math/spectral/field.hpp"
#include "nodes/math/spectral/lanes.hpp"

namespace nullflow {

/// A point of the unit sphere, with its quadrature weight.
struct SpherePoint {
  double theta = 0;
  double phi = 0;
  double weight = 0;

  /// The outward normal, θ̂ and φ̂, in Cartesian components.
  [[nodiscard]] std::array<std::array<double, 3>, 3> frame() const;
};

/// What the coefficients of degree l are multiplied by on the way to the points.
enum class Multiplier {
  one,
  gradient,
  hessian,
  half_laplacian,
  half_raise_1,
  half_lower_1,
  half_raise_2,
  half_lower_2
};
constexpr int multiplier_count = 8;

/// One spin-weighted quantity to synthesise, with one component for spin 0 and else two. Its
/// electric series is the part `part` of the field, and its magnetic one, if it has one, the next.
struct Source {
  const Coefficients* field = nullptr;
  int part = 0;
  int spin = 0;
  Multiplier multiplier = Multiplier::one;

  [[nodiscard]] int components() const { return spin == 0 ? 1 : 2; }
  [[nodiscard]] bool has_magnetic() const {
    return spin > 0 && multiplier != Multiplier::gradient && multiplier != Multiplier::hessian;
  }
};

/// Some consecutive points of one batch of sections, a section in each lane. Lanes past the last
/// section repeat it.
struct Chunk {
  int first_section = 0;
  int first_point = 0;
  int points = 0;
  const Lanes* in = nullptr;  ///< Point by point, the components of every source in order.
  Lanes* out = nullptr;  ///< Likewise for the results: a scalar has 1, a vector 2 and a tensor 3.
};

/// An angular discretisation: a basis and a set of points, with synthesis and Galerkin projection.
class Sphere {
 public:
  using Kernel = std::function<void(const Chunk&)>;

  Sphere(const Sphere&) = delete;
  Sphere& operator=(const Sphere&) = delete;
  virtual ~Sphere() = default;

  [[nodiscard]] const Basis& basis() const { return basis_; }
  [[nodiscard]] const std::vector<SpherePoint>& points() const { return points_; }

  /// Synthesises the sources, calls `kernel` on every chunk, and projects what it writes onto
  /// fields of the given ranks. Batches run in parallel; the chunks of one batch come in order.
  [[nodiscard]] std::vector<Coefficients> transform(int sections, std::span<const Source> sources,
                                                    std::span<const int> ranks,
                                                    const Kernel& kernel) const;

 protected:
  /// A source or a result within one batch.
  struct Channel {
    Lanes* electric = nullptr;  ///< Null if the channel vanishes.
    Lanes* magnetic = nullptr;
    int spin = 0;
    int component = 0;                    ///< The first of its own.
    const double* multipliers = nullptr;  ///< By degree.
    bool pseudo = false;  ///< Its one series is a field's magnetic part, as for a curl.
  };
  struct Batch {
    int first_section = 0;
    std::vector<Channel> sources;
    std::vector<Channel> results;  ///< Zero at the start.
    int source_components = 0;
    int result_components = 0;
    Lanes* scratch = nullptr;
    bool is_first = true;  ///< Or else `scratch` is as the last batch of this transform left it.
  };

  explicit Sphere(Basis basis);

  /// In Lanes, for this many components of sources and results together.
  [[nodiscard]] virtual std::size_t scratch_size(int components) const = 0;
  /// The operations to take one channel, of one or two series, of one section to the points, or
  /// back.
  [[nodiscard]] virtual std::uint64_t flops(int spin, int series) const = 0;
  virtual void run(const Batch& batch, const Kernel& kernel) const = 0;

  std::vector<SpherePoint> points_;

 private:
  struct Layout;
  [[nodiscard]] bool vanishes(const Source& source) const;
  void run_batches(const Layout& layout, int first, int end, const Kernel& kernel) const;

  Basis basis_;
  std::array<std::vector<double>, multiplier_count> multipliers_;
};

/// The description of a sphere, which is what keys hold.
struct AngularGrid {
  enum class Points {
    gauss,    ///< Gauss–Legendre rings of equal length, exact to degree `work`.
    reduced,  ///< Those rings, shortened towards the poles to a quasi-uniform set. Synthesis only.
    fibonacci,  ///< `count` quasi-uniform points, fitted by least squares to degree `work`.
  };

  Basis basis;
  int work = 0;
  Points points = Points::gauss;
  int count = 0;
  NULLFLOW_MEMBERS(basis, work, points, count)
  bool operator==(const AngularGrid&) const = default;

  /// Built once, and shared.
  [[nodiscard]] std::shared_ptr<const Sphere> sphere() const;
};

/// A Gauss grid on which the integrals of a finished solution are more exact than the solution.
AngularGrid reading_grid(Basis basis);

/// Synthesis at any points, the poles included.
std::shared_ptr<const Sphere> sphere_at(Basis basis, std::vector<SpherePoint> points);

}  // namespace nullflow
