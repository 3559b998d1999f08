#include "nodes/math/spectral/line_products.hpp"

#include "engine/support/parallel.hpp"
#include "nodes/math/spectral/lanes.hpp"

namespace nullflow {
namespace {

enum class Input { plain, shifted, weighted };

/// One register's worth of the columns of one line.
struct Strip {
  const double* in;
  double* out;
  const double* base;     ///< Or the addend.
  const double* changes;  ///< The shift, or the factors.
  double scale;
  std::size_t count;
};

/// Strips and output rows that are taken at once: a sum for each pair must fit in the registers.
constexpr int most_strips = lane_count == 8 ? 4 : 2;
constexpr int least_height = 4;
constexpr int most_height = 6;

template <int Strips, int Height, Input Kind>
[[gnu::flatten, gnu::noinline]] void multiply(const Matrix& matrix, const Strip* given,
                                              std::size_t stride, std::size_t factor_stride) {
  std::array<Strip, Strips> strips;
  unrolled<Strips>([&](int w) { strips[w] = given[w]; });
  const int rows = matrix.rows;
  const int columns = matrix.columns;
  const double* const entries = matrix.values.data();
  for (int first = 0; first < rows; first += Height) {
    std::array<const double*, Height> weights;
    unrolled<Height>(
        [&](int r) { weights[r] = entries + std::min(first + r, rows - 1) * columns; });
    std::array<Lanes, Height * Strips> sums;
    unrolled<Height * Strips>([&](int i) { sums[i] = Lanes{}; });
    std::size_t at = 0;
    for (int j = 0; j < columns; ++j, at += stride) {
      std::array<Lanes, Strips> values;
      unrolled<Strips>([&](int w) {
        values[w] = load_lanes(strips[w].in + at);
        if constexpr (Kind == Input::shifted) values[w] -= load_lanes(strips[w].changes);
        if constexpr (Kind == Input::weighted) values[w] *= strips[w].changes[j * factor_stride];
        values[w] = in_register(values[w]);
      });
      unrolled<Height>([&](int r) {
        const Lanes weight = in_register(broadcast(weights[r][j]));
        unrolled<Strips>([&](int w) { sums[r * Strips + w] += values[w] * weight; });
      });
    }
    unrolled<Strips>([&](int w) {
      const Strip& strip = strips[w];
      Lanes base = strip.base != nullptr ? load_first(strip.base, strip.count) : Lanes{};
      unrolled<Height>([&](int r) {
        if (first + r >= rows) return;
        const std::size_t row = (first + r) * stride;
        if constexpr (Kind == Input::weighted) base = load_first(strip.base + row, strip.count);
        store_first(strip.out + row, base + strip.scale * sums[r * Strips + w], strip.count);
      });
    });
  }
}

using Multiply = void (*)(const Matrix&, const Strip*, std::size_t, std::size_t);

/// With the height that wastes the fewest rows.
template <int Strips, Input Kind>
Multiply multiply_for(int rows) {
  const auto waste = [&](int height) { return (height - rows % height) % height; };
  if (waste(most_height) <= std::min(waste(least_height), waste(least_height + 1)))
    return multiply<Strips, most_height, Kind>;
  return waste(least_height + 1) <= waste(least_height) ? multiply<Strips, least_height + 1, Kind>
                                                        : multiply<Strips, least_height, Kind>;
}

/// The strips are numbered line by line.
template <Input Kind>
void multiply_strips(const LineProducts& products, int first, int end) {
  const RowProduct& product = products.first;
  const Matrix& matrix = *product.matrix;
  const auto in_line = static_cast<int>((product.length + lane_count - 1) / lane_count);
  std::size_t line = first / in_line;
  std::size_t at = first % in_line * lane_count;
  const Multiply many = multiply_for<most_strips, Kind>(matrix.rows);
  std::array<Strip, most_strips> strips;
  int count = 0;
  const std::size_t factor_stride = product.stride / product.length;
  const std::size_t factor_step = products.in_step / product.length;
  for (int k = first; k < end; ++k) {
    const std::size_t in = line * products.in_step + at;
    const std::size_t out = line * products.out_step + at;
    Strip& strip = strips[count] = {
        product.in + in,
        product.out + out,
        product.base != nullptr ? product.base + line * products.base_step + at : nullptr,
        Kind == Input::shifted ? product.shift + in : nullptr,
        products.scales != nullptr ? products.scales[line] : product.scale,
        std::min<std::size_t>(lane_count, product.length - at)};
    if constexpr (Kind == Input::weighted) {
      strip.base = products.addend + out;
      strip.changes = products.factors + line * factor_step;
    }
    if (++count == most_strips) many(matrix, strips.data(), product.stride, factor_stride);
    count %= most_strips;
    if ((at += lane_count) >= product.length) std::tie(line, at) = std::pair(line + 1, 0);
  }
  for (int k = 0; k < count; ++k)
    multiply_for<1, Kind>(matrix.rows)(matrix, &strips[k], product.stride, factor_stride);
}

/// The most rows or columns for which `multiply_numbers` has room.
constexpr int most_numbers = 16;

/// For lines whose rows are single adjacent numbers, as a scalar's along v in spherical symmetry.
/// The lanes then run down the matrix's columns.
[[gnu::flatten]] void multiply_numbers(const LineProducts& products) {
  constexpr int registers = most_numbers / lane_count;
  const RowProduct& product = products.first;
  const int rows = product.matrix->rows;
  const int columns = product.matrix->columns;
  std::array<std::array<Lanes, most_numbers>, registers> by_column;
  for (int i = 0; i < most_numbers; i += lane_count) {
    for (int j = 0; j < columns; j += lane_count) {
      std::array<Lanes, lane_count> block;
      unrolled<lane_count>([&](int r) {
        block[r] = load_first(&(*product.matrix)(std::min(i + r, rows - 1), j),
                              std::min(lane_count, columns - j));
      });
      transpose(block);
      unrolled<lane_count>([&](int c) { by_column[i / lane_count][j + c] = block[c]; });
    }
  }
  for (int line = 0; line < products.lines; ++line) {
    const double* const in = product.in + line * products.in_step;
    const double shift = product.shift != nullptr ? product.shift[line * products.in_step] : 0;
    const double base = product.base != nullptr ? product.base[line * products.base_step] : 0;
    const double scale = products.scales != nullptr ? products.scales[line] : product.scale;
    std::array<Lanes, registers> sums{};
    for (int j = 0; j < columns; ++j)
      unrolled<registers>([&](int k) { sums[k] += by_column[k][j] * (in[j] - shift); });
    unrolled<registers>([&](int k) {
      if (k * lane_count < rows)
        store_first(product.out + line * products.out_step + k * lane_count, base + scale * sums[k],
                    std::min(lane_count, rows - k * lane_count));
    });
  }
}

int strips_of(const LineProducts& products) {
  return products.lines * static_cast<int>((products.first.length + lane_count - 1) / lane_count);
}

void multiply_strips(const LineProducts& products, int first, int end) {
  if (products.factors != nullptr) return multiply_strips<Input::weighted>(products, first, end);
  if (products.first.shift != nullptr) return multiply_strips<Input::shifted>(products, first, end);
  multiply_strips<Input::plain>(products, first, end);
}

}  // namespace

void LineProducts::apply() const {
  const std::size_t values = lines * first.length;
  const Work work{2 * first.matrix->values.size() * values,
                  (first.matrix->rows + first.matrix->columns) * values};
  if (first.stride == 1 && lines > 1 && factors == nullptr &&
      std::max(first.matrix->rows, first.matrix->columns) <= most_numbers)
    return in_ranges(1, work, [&](int /*from*/, int /*to*/) { multiply_numbers(*this); });
  const int strips = strips_of(*this);
  in_ranges((strips + most_strips - 1) / most_strips, work, [&](int from, int to) {
    multiply_strips(*this, from * most_strips, std::min(strips, to * most_strips));
  });
}

}  // namespace nullflow
