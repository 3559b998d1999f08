#include "nodes/math/spectral/sphere.hpp"

#include <cmath>

#include "engine/support/memory.hpp"
#include "engine/support/parallel.hpp"
#include "nodes/math/spectral/folded_sphere.hpp"
#include "nodes/math/spectral/memo.hpp"
#include "nodes/math/spectral/ring_sphere.hpp"
#include "nodes/math/spectral/scattered_sphere.hpp"

namespace nullflow {
namespace {

double multiplier_value(Multiplier multiplier, double l) {
  const auto raise = [&](double s) { return std::sqrt(std::max(0.0, (l - s) * (l + s + 1))); };
  switch (multiplier) {
    case Multiplier::gradient:
      return raise(0);
    case Multiplier::hessian:
      return raise(0) * raise(1) / 2;
    case Multiplier::half_laplacian:
      return -l * (l + 1) / 2;
    case Multiplier::half_raise_1:
      return raise(1) / 2;
    case Multiplier::half_lower_1:
      return -raise(0) / 2;
    case Multiplier::half_raise_2:
      return raise(2) / 2;
    case Multiplier::half_lower_2:
      return -raise(1) / 2;
    default:
      return 1;
  }
}

std::size_t whole_registers(std::size_t count) {
  return (count + lane_count - 1) / lane_count * lane_count;
}

/// Unset values for one batch. A thread keeps a small one, and gives a large one back for fields.
struct Workspace {
  explicit Workspace(std::size_t count) {
    constexpr std::size_t small = (256 << 10) / sizeof(Lanes);
    thread_local std::vector<Lanes> kept;
    if (count <= small) {
      kept.resize(std::max(kept.size(), count));
      lanes = kept.data();
      return;
    }
    std::size_t bytes = (count + 1) * sizeof(Lanes);
    buffer = allocate_buffer(bytes);
    void* start = buffer.get();
    lanes = static_cast<Lanes*>(std::align(sizeof(Lanes), count * sizeof(Lanes), start, bytes));
  }

  Lanes* lanes = nullptr;
  std::shared_ptr<void> buffer;
};

/// From one row a section to one section a lane.
void gather(const Coefficients& field, int first_section, Lanes* lanes) {
  std::array<const double*, lane_count> rows{};
  for (int lane = 0; lane < lane_count; ++lane)
    rows[lane] = field.row(std::min(first_section + lane, field.sections() - 1));
  const std::size_t width = field.width();
  for (std::size_t at = 0; at < width; at += lane_count) {
    std::array<Lanes, lane_count> block;
    unrolled<lane_count>([&](int lane) { block[lane] = in_register(load_lanes(rows[lane] + at)); });
    transpose(block);
    unrolled<lane_count>([&](int i) { lanes[at + i] = block[i]; });
  }
}

void scatter(const Lanes* lanes, std::size_t width, int sections, double* rows) {
  for (std::size_t at = 0; at < width; at += lane_count) {
    const std::size_t count = std::min<std::size_t>(lane_count, width - at);
    std::array<Lanes, lane_count> block;
    unrolled<lane_count>([&](int i) { block[i] = lanes[at + i]; });
    transpose(block);
    unrolled<lane_count>([&](int lane) {
      if (lane < sections) store_first(rows + lane * width + at, block[lane], count);
    });
  }
}

/// With L = 0 and one pair of points, a transform only scales the means of scalars.
std::vector<Coefficients> transform_means(int sections, std::span<const Source> sources,
                                          std::span<const int> ranks,
                                          const Sphere::Kernel& kernel) {
  std::size_t in = 0;
  std::size_t out = 0;
  thread_local std::vector<std::pair<const Coefficients*, std::size_t>> means;
  means.clear();
  for (const Source& source : sources) {
    if (source.spin == 0 && source.multiplier == Multiplier::one && !source.field->empty()) {
      if (source.field->basis().lmax > 0 || source.field->sections() != sections)
        throw std::logic_error("a field does not fit its transform");
      means.emplace_back(source.field, in);
    }
    in += source.components();
  }
  std::vector<Coefficients> results;
  results.reserve(ranks.size());
  for (const int rank : ranks) {
    results.push_back(zero_field({}, rank, sections));
    out += rank + 1;
  }
  if (!ranks.empty() && std::ranges::count(ranks, 1) == std::ssize(ranks)) return results;
  thread_local std::vector<Lanes> values;
  values.assign(2 * (in + out), Lanes{});
  Lanes* const written = values.data() + 2 * in;
  for (int first = 0; first < sections; first += lane_count) {
    const int count = std::min(lane_count, sections - first);
    for (const auto& [field, component] : means) {
      const double* row = field->row(first);
      const int parts = field->parts();
      Lanes mean = load_lanes(row);
      if (parts > 1 || count < lane_count) {
        unrolled<lane_count>(
            [&](int lane) { mean[lane] = row[std::min(lane, count - 1) * parts]; });
      }
      values[component] = values[in + component] = mean / unit_coefficient;
    }
    kernel({first, 0, 2, values.data(), written});
    const Lanes* north = written;
    for (Coefficients& result : results) {
      const int parts = result.parts();
      const Lanes mean = unit_coefficient / 2 * (north[0] + north[out]);
      double* row = result.mutable_row(first);
      if (parts == 1) store_first(row, mean, count);
      for (int lane = 0; lane < count && parts == 3; ++lane) row[lane * parts] = mean[lane];
      north += parts;
    }
  }
  return results;
}

}  // namespace

/// Where each field lies in a batch's workspace.
struct Sphere::Layout {
  std::span<const Source> sources;
  std::vector<std::pair<const Coefficients*, std::size_t>> inputs;
  struct Output {
    int parts;
    double* rows;
    std::size_t offset;
  };
  std::vector<Output> outputs;
  std::size_t size = 0;
  int components = 0;
  int sections = 0;

  [[nodiscard]] auto find(const Coefficients& field) const {
    return std::find_if(inputs.begin(), inputs.end(),
                        [&](const auto& input) { return input.first->row(0) == field.row(0); });
  }
};

std::array<std::array<double, 3>, 3> SpherePoint::frame() const {
  const double sine = std::sin(theta);
  const double cosine = std::cos(theta);
  const double x = std::cos(phi);
  const double y = std::sin(phi);
  return {{{sine * x, sine * y, cosine}, {cosine * x, cosine * y, -sine}, {-y, x, 0}}};
}

Sphere::Sphere(Basis basis) : basis_(basis) {
  for (int kind = 0; kind < multiplier_count; ++kind) {
    for (int l = 0; l <= basis.lmax; ++l)
      multipliers_.at(kind).push_back(multiplier_value(static_cast<Multiplier>(kind), l));
  }
}

bool Sphere::vanishes(const Source& source) const {
  return source.field->empty() || source.spin > basis_.lmax;
}

std::vector<Coefficients> Sphere::transform(int sections, std::span<const Source> sources,
                                            std::span<const int> ranks,
                                            const Kernel& kernel) const {
  if (basis_.lmax == 0 && points_.size() == 2 && points_[0].weight == points_[1].weight &&
      points_[0].weight > 0)
    return transform_means(sections, sources, ranks, kernel);
  Layout layout{.sources = sources, .inputs = {}, .outputs = {}, .sections = sections};
  layout.inputs.reserve(sources.size());
  std::uint64_t section_flops = 0;
  for (const Source& source : sources) {
    layout.components += source.components();
    if (vanishes(source)) continue;
    if (source.field->basis() != basis_ || source.field->sections() != sections)
      throw std::logic_error("a field does not fit its transform");
    section_flops += flops(source.spin, source.has_magnetic() ? 2 : 1);
    if (layout.find(*source.field) != layout.inputs.end()) continue;
    layout.inputs.emplace_back(source.field, layout.size);
    layout.size += whole_registers(source.field->width());
  }
  std::vector<Coefficients> results;
  results.reserve(ranks.size());
  for (const int rank : ranks) {
    Coefficients& result = results.emplace_back(basis_, rank + 1, sections);
    layout.outputs.push_back({rank + 1, result.mutable_row(0), layout.size});
    layout.size += whole_registers(result.width());
    layout.components += rank + 1;
    section_flops +=
        (rank != 1 ? flops(0, 1) : 0) + (rank > 0 && rank <= basis_.lmax ? flops(rank, 2) : 0);
  }
  const Work work{section_flops * sections, points_.size() * layout.components * sections};
  in_ranges((sections + lane_count - 1) / lane_count, work,
            [&](int first, int end) { run_batches(layout, first, end, kernel); });
  return results;
}

void Sphere::run_batches(const Layout& layout, int first, int end, const Kernel& kernel) const {
  // Kernels start no transform, so a thread is never in two batches at once.
  thread_local Batch batch;
  const Workspace room(layout.size + scratch_size(layout.components));
  Lanes* const workspace = room.lanes;
  batch.sources.clear();
  batch.results.clear();
  batch.source_components = batch.result_components = 0;
  batch.scratch = workspace + layout.size;

  const std::size_t modes = basis_.size();
  for (const Source& source : layout.sources) {
    Lanes* series = vanishes(source)
                        ? nullptr
                        : &workspace[layout.find(*source.field)->second + source.part * modes];
    batch.sources.push_back(
        {series, series != nullptr && source.has_magnetic() ? series + modes : nullptr, source.spin,
         batch.source_components, multipliers_.at(static_cast<int>(source.multiplier)).data(),
         source.part > 0 && source.part + 1 == source.field->parts()});
    batch.source_components += source.components();
  }
  for (const Layout::Output& output : layout.outputs) {
    Lanes* series = &workspace[output.offset];
    const int spin = output.parts - 1;
    if (spin != 1) batch.results.push_back({series, nullptr, 0, batch.result_components});
    if (spin > 0 && spin <= basis_.lmax)
      batch.results.push_back({series + (spin - 1) * modes, series + spin * modes, spin,
                               batch.result_components + spin - 1});
    batch.result_components += output.parts;
  }
  for (int k = first; k < end; ++k) {
    const int section = batch.first_section = k * lane_count;
    batch.is_first = k == first;
    for (const auto& [field, offset] : layout.inputs) gather(*field, section, &workspace[offset]);
    if (!layout.outputs.empty())
      std::fill(&workspace[layout.outputs[0].offset], batch.scratch, Lanes{});
    run(batch, kernel);
    for (const Layout::Output& output : layout.outputs) {
      const std::size_t width = output.parts * modes;
      scatter(&workspace[output.offset], width, std::min(lane_count, layout.sections - section),
              output.rows + section * width);
    }
  }
}

std::shared_ptr<const Sphere> AngularGrid::sphere() const {
  static Memo<AngularGrid, Sphere> spheres(64);
  return spheres.get(*this, [&]() -> std::shared_ptr<const Sphere> {
    if (points == Points::fibonacci)
      return std::make_shared<ScatteredSphere>(basis, fibonacci_points(count), work);
    if (basis.is_packed())
      return std::make_shared<FoldedSphere>(basis, work, points == Points::reduced);
    return std::make_shared<RingSphere>(basis, work, points == Points::reduced);
  });
}

AngularGrid reading_grid(Basis basis) {
  return {basis, basis.lmax == 0 ? 0 : std::min(2 * basis.lmax + 8, basis.lmax + 48)};
}

std::shared_ptr<const Sphere> sphere_at(Basis basis, std::vector<SpherePoint> points) {
  return std::make_shared<ScatteredSphere>(basis, std::move(points), std::nullopt);
}

}  // namespace nullflow
