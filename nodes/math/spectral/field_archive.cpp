#include "engine/graph/sizing.hpp"
#include "nodes/math/spectral/field.hpp"
#include "nodes/math/spectral/lanes.hpp"

// A field in the cache. The places of a row that a symmetry leaves +0 on every section are left
// out.

namespace nullflow {
namespace {

/// Archived as one block, and followed by the runs and their values.
struct Shape {
  int sections = 0;
  int parts = 0;
  int lmax = 0;
  int mmax = 0;
  int period = 0;
  unsigned classes = 0;
  int axial_places = 0;
  int places = 0;
  int runs = 0;
};

/// Adjacent places of a row.
struct Run {
  std::uint32_t first = 0;
  std::uint32_t count = 0;
};

/// Those that are not +0 throughout; or the whole row, if that is most of it.
std::vector<Run> runs_in_use(const Coefficients& field) {
  using Bits = decltype(Lanes() < Lanes());
  const auto width = static_cast<std::uint32_t>(field.width());
  const double* last = field.row(field.sections() - 1);
  if (3 * std::count(last, last + width, 0.0) < width) return {{0, width}};
  thread_local std::vector<Bits> seen;
  seen.assign((width + lane_count - 1) / lane_count, Bits{});
  // A few rows at a time, so that narrow ones need no store each.
  constexpr int together = 8;
  for (int first = 0; first < field.sections(); first += together) {
    const double* const rows = field.row(first);
    const double* const end = field.row(std::min(first + together, field.sections()));
    for (std::size_t k = 0; k < seen.size(); ++k) {
      Bits bits = seen[k];
      for (const double* row = rows; row != end; row += width)
        bits |= __builtin_bit_cast(Bits, load_lanes(row + k * lane_count));
      seen[k] = bits;
    }
  }
  std::vector<Run> runs;
  for (std::uint32_t k = 0; k < width; ++k) {
    if (seen[k / lane_count][k % lane_count] == 0) continue;
    if (runs.empty() || runs.back().first + runs.back().count < k) runs.push_back({k, 0});
    ++runs.back().count;
  }
  return runs;
}

std::size_t places_in(const std::vector<Run>& runs) {
  std::size_t count = 0;
  for (const Run& run : runs) count += run.count;
  return count;
}

/// Calls `body(first section, count, buffer)` for groups of rows that are archived as one block.
template <class Body>
void in_groups_of_rows(int sections, std::size_t width, const Body& body) {
  constexpr std::size_t group_size = 2048;  // stays in the processor's first cache
  constexpr int least_group = 8;            // shares the set-up of each run
  thread_local std::vector<double> buffer;
  const int group = std::min(std::max(static_cast<int>(group_size / width), least_group), sections);
  buffer.resize(std::max(buffer.size(), group * width + lane_count));
  for (int first = 0; first < sections; first += group)
    body(first, std::min(group, sections - first), buffer.data());
}

void copy_rows(const double* from, std::size_t from_stride, double* to, std::size_t to_stride,
               int rows, std::size_t count) {
  if (count == 1) {
    for (int s = 0; s < rows; ++s) to[s * to_stride] = from[s * from_stride];
    return;
  }
  for (std::size_t at = 0; at < count; at += lane_count) {
    const std::size_t kept = std::min<std::size_t>(lane_count, count - at);
    for (int s = 0; s < rows; ++s)
      store_first(to + s * to_stride + at, load_lanes(from + s * from_stride + at), kept);
  }
}

}  // namespace

void Coefficients::save(cereal::BinaryOutputArchive& archive) const {
  const std::vector<Run> runs = empty() ? std::vector<Run>() : runs_in_use(*this);
  const auto& [lmax, mmax, group, axial_places, places] = basis();
  const Shape shape =
      empty() ? Shape() : Shape{sections(),   parts(),      lmax,
                                mmax,         group.period, group.classes,
                                axial_places, places,       static_cast<int>(runs.size())};
  archive.saveBinary(&shape, sizeof shape);
  if (runs.empty()) return;
  archive.saveBinary(runs.data(), static_cast<std::streamsize>(runs.size() * sizeof(Run)));
  const std::size_t kept = places_in(runs);
  const auto write = [&](const double* values, int rows) {
    archive.saveBinary(values, static_cast<std::streamsize>(rows * kept * sizeof(double)));
  };
  if (kept == width() || is_sizing_archive(sections() * kept * sizeof(double)))
    return write(row(0), sections());
  in_groups_of_rows(sections(), kept, [&](int first, int count, double* buffer) {
    double* to = buffer;
    for (const Run& run : runs) {
      copy_rows(row(first) + run.first, width(), to, kept, count, run.count);
      to += run.count;
    }
    write(buffer, count);
  });
}

void Coefficients::load(cereal::BinaryInputArchive& archive) {
  Shape shape;
  archive.loadBinary(&shape, sizeof shape);
  if (shape.sections == 0) return void(*this = {});
  *this = Coefficients(
      {shape.lmax, shape.mmax, {shape.period, shape.classes}, shape.axial_places, shape.places},
      shape.parts, shape.sections);
  std::vector<Run> runs(shape.runs);
  archive.loadBinary(runs.data(), static_cast<std::streamsize>(runs.size() * sizeof(Run)));
  const std::size_t kept = places_in(runs);
  const auto read = [&](double* values, int rows) {
    archive.loadBinary(values, static_cast<std::streamsize>(rows * kept * sizeof(double)));
  };
  if (kept == width()) return read(mutable_row(0), sections());
  std::fill_n(mutable_row(0), size(), 0.0);
  if (kept == 0) return;
  in_groups_of_rows(sections(), kept, [&](int first, int count, double* buffer) {
    read(buffer, count);
    for (const Run& run : runs) {
      copy_rows(buffer, kept, mutable_row(first) + run.first, width(), count, run.count);
      buffer += run.count;
    }
  });
}

}  // namespace nullflow
