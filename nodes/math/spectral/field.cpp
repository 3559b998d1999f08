#include "nodes/math/spectral/field.hpp"

#include <cmath>

#include "engine/support/memory.hpp"
#include "engine/support/parallel.hpp"
#include "engine/support/small_blocks.hpp"
#include "nodes/math/spectral/lanes.hpp"
#include "nodes/math/spectral/symmetry.hpp"

namespace nullflow {
namespace {

/// The block's own members, and room to start the values on a line of the processor's cache.
constexpr std::size_t cache_line = 64;
constexpr std::size_t block_overhead = 2 * cache_line;

std::size_t block_bytes(std::size_t values) {
  return block_overhead + (values + lane_count) * sizeof(double);
}

void combine_span(double alpha, const double* a, double beta, const double* b, double* out,
                  std::size_t count) {
  std::size_t i = 0;
  for (; i + lane_count <= count; i += lane_count)
    store_lanes(out + i, alpha * load_lanes(a + i) + beta * load_lanes(b + i));
  store_first(out + i, alpha * load_lanes(a + i) + beta * load_lanes(b + i), count - i);
}

[[gnu::always_inline]] inline void copy_scaled(double factor, const double* in, double* out,
                                               std::size_t count) {
  std::size_t i = 0;
  for (; i + lane_count < count; i += lane_count) store_lanes(out + i, factor * load_lanes(in + i));
  store_first(out + i, factor * load_lanes(in + i), count - i);
}

/// A tensor's frame components count each of its parts twice.
double norm_factor(const Coefficients& field) {
  return (field.parts() == 3 ? 2 : 1) / (unit_coefficient * unit_coefficient);
}

}  // namespace

Coefficients::Coefficients(Basis basis, int parts, int sections) {
  static_assert(sizeof(Block) <= cache_line);
  const int modes = basis.size();
  const std::size_t count = static_cast<std::size_t>(sections) * parts * modes;
  char* const memory = small_blocks::Allocator<char>().allocate(block_bytes(count));
  if (block_bytes(count) > small_blocks::largest) prefer_huge_pages(memory, block_bytes(count));
  auto* const values = reinterpret_cast<double*>(
      memory + block_overhead - reinterpret_cast<std::uintptr_t>(memory) % cache_line);
  store_lanes(values + count, Lanes{});
  block_ = new (memory) Block{1, parts, sections, modes, basis, values};
}

void Coefficients::let_go(Block* block) noexcept {
  if (block->owners.load(std::memory_order_acquire) > 1 &&
      block->owners.fetch_sub(1, std::memory_order_acq_rel) > 1)
    return;
  small_blocks::give_back(
      block, block_bytes(static_cast<std::size_t>(block->sections) * block->parts * block->modes));
}

void Coefficients::take_own_copy() {
  Coefficients copy(basis(), parts(), sections());
  std::copy_n(row(0), size(), copy.block_->values);
  *this = std::move(copy);
}

Coefficients zero_field(Basis basis, int rank, int sections) {
  Coefficients field(basis, rank + 1, sections);
  std::fill_n(field.mutable_row(0), field.size(), 0.0);
  return field;
}

Coefficients combination(double alpha, const Coefficients& a, double beta, const Coefficients& b) {
  if (b.empty()) return alpha == 1 || a.empty() ? a : combination(alpha, a, 0, a);
  if (a.empty()) return combination(beta, b, 0, a);
  if (a.basis() != b.basis() || a.parts() != b.parts() || a.sections() != b.sections())
    throw std::logic_error("fields of different shapes were added");
  constexpr std::size_t block = 1 << 13;
  Coefficients sum(a.basis(), a.parts(), a.sections());
  double* out = sum.mutable_row(0);
  if (sum.size() <= block) {
    combine_span(alpha, a.row(0), beta, b.row(0), out, sum.size());
    return sum;
  }
  parallel_each(static_cast<int>((sum.size() + block - 1) / block),
                {.flops = 2 * sum.size(), .streamed = 3 * sum.size()}, [&](int i) {
                  const std::size_t at = i * block;
                  combine_span(alpha, a.row(0) + at, beta, b.row(0) + at, out + at,
                               std::min(block, sum.size() - at));
                });
  return sum;
}

Coefficients scaled_rows(const Coefficients& field, std::span<const double> factors) {
  if (field.empty()) return field;
  Coefficients scaled(field.basis(), field.parts(), field.sections());
  double* out = scaled.mutable_row(0);
  const std::size_t width = field.width();
  const double* const in = field.row(0);
  in_ranges(field.sections(), {.flops = field.size(), .streamed = 2 * field.size()},
            [&](int first, int end) {
              for (int s = first; s < end; ++s)
                copy_scaled(factors[s], in + s * width, out + s * width, width);
            });
  return scaled;
}

Coefficients picked_rows(const Coefficients& field, std::span<const int> sections) {
  if (field.empty()) return field;
  Coefficients picked(field.basis(), field.parts(), static_cast<int>(sections.size()));
  double* out = picked.mutable_row(0);
  const std::size_t width = field.width();
  const double* const in = field.row(0);
  in_ranges(picked.sections(), {.streamed = 2 * picked.size()}, [&](int first, int end) {
    for (int s = first; s < end; ++s)
      copy_scaled(1, in + sections[s] * width, out + s * width, width);
  });
  return picked;
}

Coefficients single_row(const Coefficients& field, int section) {
  return picked_rows(field, {&section, 1});
}
Coefficients repeated_row(const Coefficients& field, int section, int count) {
  return picked_rows(field, std::vector<int>(count, section));
}

Coefficients in_basis(const Coefficients& field, Basis basis) {
  if (field.empty() || field.basis() == basis) return field;
  if (basis.is_packed() || field.basis().is_packed()) return repacked(field, basis);
  Coefficients result(basis, field.parts(), field.sections());
  const Basis& from = field.basis();
  const int lmax = std::min(basis.lmax, from.lmax);
  const int mmax = std::min(basis.mmax, from.mmax);
  double* const out = result.mutable_row(0);
  const double* const in = field.row(0);
  in_ranges(field.sections() * field.parts(), {.streamed = 2 * result.size()},
            [&](int first, int end) {
              for (std::ptrdiff_t k = first; k < end; ++k) {
                double* const part = out + k * basis.size();
                if (lmax < basis.lmax || mmax < basis.mmax) std::fill_n(part, basis.size(), 0.0);
                for (int m = 0; m <= mmax; ++m)
                  copy_scaled(1, in + k * from.size() + from.offset(m), part + basis.offset(m),
                              (m == 0 ? 1 : 2) * (lmax - m + 1));
              }
            });
  return result;
}

std::vector<double> section_norms(const Coefficients& field) {
  return section_norms_and_changes(field, field)[0];
}

std::array<std::vector<double>, 2> section_norms_and_changes(const Coefficients& field,
                                                             const Coefficients& before) {
  std::array<std::vector<double>, 2> norms{std::vector<double>(field.sections()),
                                           std::vector<double>(field.sections())};
  const std::size_t width = field.width();
  parallel_each(
      field.sections(), {.flops = 5 * field.size(), .streamed = 2 * field.size()}, [&](int s) {
        const double* const now = field.row(s);
        const double* const then = before.row(s);
        std::array<Lanes, 2> squares{};
        const auto add = [&](Lanes a, Lanes b) {
          squares = {squares[0] + a * a, squares[1] + (a - b) * (a - b)};
        };
        std::size_t i = 0;
        for (; i + lane_count <= width; i += lane_count)
          add(load_lanes(now + i), load_lanes(then + i));
        const auto in_row = lane_numbers() < static_cast<double>(width - i);
        add(in_row ? load_lanes(now + i) : Lanes{}, in_row ? load_lanes(then + i) : Lanes{});
        for (std::size_t k = 0; k < 2; ++k) {
          double sum = 0;
          unrolled<lane_count>([&](int lane) { sum += squares[k][lane]; });
          norms[k][s] = std::sqrt(norm_factor(field) * sum);
        }
      });
  return norms;
}

std::vector<double> degree_spectrum(const Coefficients& field) {
  const Basis basis = field.basis();
  std::vector<double> largest(basis.lmax + 1);
  std::vector<double> power(largest.size());
  for (int s = 0; s < field.sections(); ++s) {
    std::ranges::fill(power, 0);
    for (int part = 0; part < field.parts(); ++part) {
      const double* row = field.row(s, part);
      for (int l = 0; l <= basis.lmax; ++l, ++row) power[l] += row[0] * row[0];
      for (int m = 1; m <= basis.mmax; ++m) {
        for (int l = m; l <= basis.lmax; ++l, row += 2)
          power[l] += row[0] * row[0] + row[1] * row[1];
      }
    }
    for (std::size_t l = 0; l < power.size(); ++l) largest[l] = std::max(largest[l], power[l]);
  }
  for (double& value : largest) value = std::sqrt(norm_factor(field) * value);
  return largest;
}

bool is_zero(const Coefficients& field) {
  return field.empty() || std::all_of(field.row(0), field.row(0) + field.size(),
                                      [](double value) { return value == 0; });
}

}  // namespace nullflow
