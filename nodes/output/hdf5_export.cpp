#include <fmt/format.h>

#include <numbers>
#include <numeric>

#include "engine/support/build_info.hpp"
#include "nodes/output/cartesian.hpp"
#include "nodes/output/export.hpp"
#include "nodes/output/hdf5_file.hpp"
#include "nodes/output/standard_modes.hpp"

namespace nullflow {
namespace {

constexpr const char* conventions =
    "Metric: -4 Omega^2 du dv + g_AB (dtheta^A - b^A du)(dtheta^B - b^B du); Ric = dphi dphi; e3 = "
    "(d_u + b)/Omega, e4 = d_v/Omega. "
    "Connection fields are weighted by Omega. Values are Cartesian components, tangent to the unit "
    "sphere. "
    "Coefficients are those of sYlm = (-1)^s sqrt((2l+1)/4pi) d^l_{m,-s}(theta) exp(i m phi), at "
    "index l^2 + l + m, in f (s = 0), "
    "V.m (s = 1) or T(m, m) (s = 2), with m = (e_theta + i e_phi)/sqrt(2); NAME_trace holds half "
    "the round trace of a tensor (s = 0).";

/// A full Gauss grid, with its points in the order [θ][φ].
class ExportGrid {
 public:
  explicit ExportGrid(int degree)
      : sphere_(AngularGrid{{degree, degree}, degree}.sphere()), order_(sphere_->points().size()) {
    const auto place = [&](int p) {
      const SpherePoint& point = sphere_->points()[p];
      return std::pair(point.theta, point.phi < 0 ? point.phi + 2 * std::numbers::pi : point.phi);
    };
    std::iota(order_.begin(), order_.end(), 0);
    std::ranges::sort(order_, {}, place);
    for (const int p : order_) {
      if (thetas_.empty() || place(p).first != thetas_.back()) thetas_.push_back(place(p).first);
      if (thetas_.size() == 1) phis_.push_back(place(p).second);
    }
  }

  /// `leading`, then the sphere's two axes, then the Cartesian ones.
  [[nodiscard]] Hdf5File::Shape shape(Hdf5File::Shape leading, int rank) const {
    leading.insert(leading.end(), {thetas_.size(), phis_.size()});
    leading.insert(leading.end(), rank, 3);
    return leading;
  }

  [[nodiscard]] std::vector<double> values(const Coefficients& field, int rank,
                                           int sections) const {
    const Samples samples = cartesian_values(*sphere_, field, rank, sections);
    std::vector<double> ordered;
    ordered.reserve(samples.values.size());
    for (int s = 0; s < sections; ++s) {
      for (const int p : order_)
        ordered.insert(ordered.end(), &samples(s, p), &samples(s, p) + samples.components);
    }
    return ordered;
  }

  void write(Hdf5File& file) const {
    std::vector<double> weights;
    std::vector<double> normals;
    for (const int p : order_) {
      weights.push_back(sphere_->points()[p].weight);
      std::ranges::copy(sphere_->points()[p].frame()[0], std::back_inserter(normals));
    }
    file.put("sphere/theta", {thetas_.size()}, thetas_.data());
    file.put("sphere/phi", {phis_.size()}, phis_.data());
    file.put("sphere/weight", shape({}, 0), weights.data());
    file.put("sphere/normal", shape({}, 1), normals.data());
  }

 private:
  std::shared_ptr<const Sphere> sphere_;
  std::vector<int> order_;
  std::vector<double> thetas_;
  std::vector<double> phis_;
};

std::size_t mode_count(int lmax) { return static_cast<std::size_t>(lmax + 1) * (lmax + 1); }

/// Real and imaginary parts by [section][l² + l + m].
std::vector<double> standard_modes(const Coefficients& field, int sections, int lmax, bool trace) {
  std::vector<double> parts;
  for (int s = 0; s < sections; ++s) {
    for (int l = 0; l <= lmax; ++l) {
      for (int m = -l; m <= l; ++m) {
        const std::complex<double> mode = standard_mode(field, s, l, m, trace);
        parts.insert(parts.end(), {mode.real(), mode.imag()});
      }
    }
  }
  return parts;
}

void write_patch(Hdf5File& file, const std::string& group, const ExportRequest& request,
                 const ExportGrid& grid, const Patch& patch, int lmax) {
  const std::vector<double> us = nodes_of(patch.u);
  const Hdf5File::Shape nodes{us.size(), static_cast<std::size_t>(node_count(patch.v))};
  file.put(group + "/u", {us.size()}, us.data());
  file.create(group + "/v", nodes);
  file.attribute(group, "u_degree", patch.u[0].degree);
  file.attribute(group, "v_degree", patch.v[0].degree);
  for (const Patch::Part& part : patch.parts) {
    const bool first = &part == patch.parts.data();
    const Hdf5File::Shape offset{static_cast<std::size_t>(part.first_u) * patch.u[0].size(),
                                 static_cast<std::size_t>(part.first_v) * patch.v[0].size()};
    const Hdf5File::Shape extent{static_cast<std::size_t>(node_count(part.grid.u)),
                                 static_cast<std::size_t>(node_count(part.grid.v))};
    std::vector<double> vs;
    for (const Event& at : part.grid.events()) vs.push_back(at.v);
    file.write(group + "/v", offset, extent, vs.data());

    const std::shared_ptr<const Tile> tile = part.tile.load();
    for (const int k : request.fields) {
      const Fields::Info& info = Fields::info.at(k);
      const auto write = [&](const std::string& name, const Hdf5File::Shape& shape, bool complex,
                             const std::vector<double>& values) {
        if (first) {
          file.create(name, shape, complex);
          file.attribute(name, "meaning", std::string(info.meaning));
        }
        file.write(name, offset, extent, values.data());
      };
      const int sections = part.grid.sections();
      for (const bool trace : {false, true}) {
        const std::string name =
            fmt::format("{}/coefficients/{}{}", group, info.name, trace ? "_trace" : "");
        if (trace && info.rank != 2) continue;
        write(name, {nodes[0], nodes[1], mode_count(lmax)}, true,
              standard_modes(tile->fields[k], sections, lmax, trace));
        if (first) file.attribute(name, "spin", trace ? 0 : info.rank);
      }
      if (request.with_values)
        write(fmt::format("{}/values/{}", group, info.name), grid.shape(nodes, info.rank), false,
              grid.values(tile->fields[k], info.rank, sections));
    }
  }
}

void write_surface(Hdf5File& file, const std::string& group, const ExportGrid& grid,
                   const Surface& surface) {
  const int lmax = surface.graph.basis().lmax;
  file.put(group + "/coefficients", {mode_count(lmax)},
           standard_modes(surface.graph, 1, lmax, false).data(), true);
  file.put(group + "/u", grid.shape({}, 0), grid.values(surface.graph, 0, 1).data());
  file.put(group + "/area_element", grid.shape({}, 0),
           grid.values(surface.area_element, 0, 1).data());
  for (const auto& [name, number] : {std::pair("v", surface.v),
                                     {"u_mean", surface.u_mean},
                                     {"area", surface.area},
                                     {"theta_plus_error", surface.theta_plus_error},
                                     {"stability", surface.stability}}) {
    file.attribute(group, name, number);
  }
}

}  // namespace

void write_hdf5(const Path& path, const ExportRequest& request, const Solution& solution,
                const Ports<Surface>& horizons, const Delivery::Provenance& provenance) {
  const ExportGrid grid(request.degree);
  const int lmax = solution.angular.basis.lmax;
  const BuildInfo& build = build_info();
  Hdf5File file(path);
  file.attribute("/", "format", export_format);
  file.attribute("/", "conventions", conventions);
  file.attribute("/", "pipeline", provenance.pipeline);
  file.attribute("/", "params", provenance.parameters);
  file.attribute("/", "build",
                 fmt::format("nullflow {}; {}; {}; {}", build.version, build.compiler, build.flags,
                             build.toolchain));
  file.attribute("/", "lmax", lmax);
  grid.write(file);
  std::vector<int> degrees;
  std::vector<int> orders;
  for (int l = 0; l <= lmax; ++l) {
    degrees.insert(degrees.end(), 2 * l + 1, l);
    for (int m = -l; m <= l; ++m) orders.push_back(m);
  }
  file.put("modes/l", degrees);
  file.put("modes/m", orders);
  for (std::size_t k = 0; k < solution.patches.size(); ++k)
    write_patch(file, fmt::format("patches/{}", k), request, grid, solution.patches[k], lmax);
  int found = 0;
  for (const Port<Surface>& port : horizons) {
    const std::shared_ptr<const Surface> surface = port.load();
    if (surface->status == Surface::Status::found)
      write_surface(file, fmt::format("horizons/{}", found++), grid, *surface);
  }
  file.close();
}

}  // namespace nullflow
