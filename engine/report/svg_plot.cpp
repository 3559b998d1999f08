#include "engine/report/svg_plot.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "engine/report/escape.hpp"
#include "engine/report/ticks.hpp"

namespace nullflow {
namespace {

using Style = Figure::Layer::Style;

constexpr double page_width = 560;
constexpr double frame_top = 38;
constexpr double frame_bottom = 338;
constexpr int shades = 48;

std::string viridis(double fraction) {
  constexpr std::array<unsigned, 9> anchors{0x440154, 0x472D7B, 0x3B528B, 0x2C728E, 0x21918C,
                                            0x28AE80, 0x5EC962, 0xADDC30, 0xFDE725};
  const double position = std::clamp(fraction, 0.0, 1.0) * (anchors.size() - 1);
  const auto below = std::min(static_cast<std::size_t>(position), anchors.size() - 2);
  std::string colour = "#";
  for (const unsigned shift : {16U, 8U, 0U}) {
    const double mixed =
        std::lerp(anchors.at(below) >> shift & 255U, anchors.at(below + 1) >> shift & 255U,
                  position - static_cast<double>(below));
    colour += fmt::format("{:02x}", std::lround(mixed));
  }
  return colour;
}

/// A span of positions on a scale, and the pixels that it maps to.
struct Span {
  double low = INFINITY;
  double high = -INFINITY;
  double from = 0;
  double to = 1;

  void include(double position) {
    if (!std::isfinite(position)) return;
    low = std::min(low, position);
    high = std::max(high, position);
  }
  void widen(double margin) {
    if (low > high) low = high = 0;
    const double size = std::max(std::abs(low), std::abs(high));
    const double pad =
        high - low > 1e-13 * size ? margin * (high - low) : (size > 0 ? 0.05 * size : 1);
    low -= pad;
    high += pad;
  }
  [[nodiscard]] double pixel(double position) const {
    return from + (to - from) * (position - low) / (high - low);
  }
};

class Plot {
 public:
  explicit Plot(const Figure& figure) : figure_(figure), has_raster_(!figure.raster.cells.empty()) {
    for (const Figure::Layer& layer : figure.layers) {
      for (std::size_t i = 0; i < layer.x.size() && !has_raster_; ++i) {
        if (!is_drawable(layer, i)) continue;
        x_.include(figure.x.forward(layer.x[i]));
        y_.include(figure.y.forward(layer.y[i]));
      }
    }
    for (std::size_t end = 0; end < 2 && has_raster_; ++end) {
      x_.include(figure.x.forward(figure.raster.x_range.at(end)));
      y_.include(figure.y.forward(figure.raster.y_range.at(end)));
    }
    x_.widen(has_raster_ || figure.x.kind == Figure::Scale::Kind::power ? 0 : 0.04);
    y_.widen(has_raster_ || figure.y.kind == Figure::Scale::Kind::power ? 0 : 0.05);
    x_.from = 34 + label_width(round_ticks(figure.y, y_.low, y_.high));
    x_.to = page_width - 24;
    y_.from = frame_bottom;
    y_.to = frame_top;
  }

  std::string draw() {
    if (has_raster_) draw_raster();
    draw_axes();
    int series = 0;
    for (const Figure::Layer& layer : figure_.layers)
      draw_layer(layer, layer.style == Style::mesh ? 0 : series++);
    const double height = legend_y_ + (legend_x_ > 0 ? 14 : -8);
    const double title_size =
        std::clamp(1.85 * page_width / static_cast<double>(figure_.title.size() + 1), 9.0, 15.0);
    text(page_width / 2, 23, figure_.title,
         fmt::format(R"(text-anchor="middle" font-size="{:.1f}")", title_size));
    return fmt::format(
        R"(<svg xmlns="http://www.w3.org/2000/svg" width="{0}" height="{1}" viewBox="0 0 {0} {1}" role="img" )"
        R"(font-family="Helvetica, Arial, sans-serif" font-size="13"><title>{2}</title>)"
        R"(<rect width="{0}" height="{1}" fill="#fff"/>{3}</svg>)"
        "\n",
        page_width, height, escape_markup(figure_.title), body_);
  }

 private:
  static double text_width(const std::string& label) {
    return 7.2 * static_cast<double>(std::ranges::count_if(label, [](char c) {
             return (static_cast<unsigned char>(c) & 0xC0U) != 0x80;
           }));
  }
  static double label_width(const std::vector<Tick>& ticks) {
    double width = 20;
    for (const Tick& tick : ticks) width = std::max(width, text_width(tick.label));
    return width;
  }

  [[nodiscard]] bool is_drawable(const Figure::Layer& layer, std::size_t i) const {
    return std::isfinite(figure_.x.forward(layer.x[i])) &&
           std::isfinite(figure_.y.forward(layer.y[i])) && !std::isnan(layer.x[i]);
  }

  void text(double x, double y, const std::string& content, const std::string& attributes) {
    body_ += fmt::format(R"(<text x="{:.1f}" y="{:.1f}" {}>{}</text>)", x, y, attributes,
                         escape_markup(content));
  }
  void upright_text(double x, const std::string& content) {
    text(-(frame_top + frame_bottom) / 2, x, content,
         R"-(transform="rotate(-90)" text-anchor="middle" font-size="14")-");
  }
  void path(const std::string& data, const std::string& attributes) {
    if (!data.empty()) body_ += fmt::format("<path d=\"{}\" {}/>\n", data, attributes);
  }

  void draw_axes() {
    std::string marks = fmt::format("M{:.1f} {}H{:.1f}V{}H{:.1f}Z", x_.from, frame_top, x_.to,
                                    frame_bottom, x_.from);
    for (const Tick& tick : round_ticks(figure_.x, x_.low, x_.high, true)) {
      marks += fmt::format("M{:.1f} {}v5", x_.pixel(tick.position), frame_bottom);
      text(x_.pixel(tick.position), frame_bottom + 20, tick.label, R"(text-anchor="middle")");
    }
    for (const Tick& tick : round_ticks(figure_.y, y_.low, y_.high)) {
      marks += fmt::format("M{:.1f} {:.1f}h-5", x_.from, y_.pixel(tick.position));
      text(x_.from - 8, y_.pixel(tick.position) + 4, tick.label, R"(text-anchor="end")");
    }
    path(marks, R"(fill="none" stroke="#222")");
    text((x_.from + x_.to) / 2, frame_bottom + 41, figure_.x.label,
         R"(text-anchor="middle" font-size="14")");
    upright_text(17, figure_.y.label);
  }

  /// One path a shade, with runs of equal cells merged.
  void draw_raster() {
    const Figure::Raster& raster = figure_.raster;
    const Figure::Scale scale{raster.label, raster.logarithmic ? Figure::Scale::Kind::logarithmic
                                                               : Figure::Scale::Kind::linear};
    Span values{.from = 0, .to = shades};
    for (const float cell : raster.cells) values.include(scale.forward(cell));
    values.widen(0);
    x_.to = page_width - 62 - label_width(round_ticks(scale, values.low, values.high));
    const int rows = static_cast<int>(raster.cells.size()) / raster.columns;
    const auto shade_at = [&](int row, int column) {
      const float cell = raster.cells[static_cast<std::size_t>(row) * raster.columns + column];
      return std::isnan(cell) ? -1
                              : static_cast<int>(std::fmin(
                                    std::fmax(values.pixel(scale.forward(cell)), 0), shades - 1));
    };
    std::array<std::string, shades> runs;
    for (int row = 0; row < rows; ++row) {
      for (int start = 0, end = 0; start < raster.columns; start = end) {
        const int shade = shade_at(row, start);
        while (end < raster.columns && shade_at(row, end) == shade) ++end;
        if (shade >= 0)
          runs.at(shade) +=
              fmt::format("M{} {}h{}v1h-{}z", start, rows - 1 - row, end - start, end - start);
      }
    }
    body_ += fmt::format(
        R"-(<g shape-rendering="crispEdges" transform="translate({:.2f} {}) scale({:.5f} {:.5f})">)-",
        x_.from, frame_top, (x_.to - x_.from) / raster.columns, (frame_bottom - frame_top) / rows);
    for (int shade = 0; shade < shades; ++shade) path(runs.at(shade), fill_of(shade));
    body_ += "</g>";
    draw_colour_bar(scale, {values.low, values.high, frame_bottom, frame_top});
  }

  static std::string fill_of(int shade) {
    return fmt::format("fill=\"{}\"", viridis((shade + 0.5) / shades));
  }

  void draw_colour_bar(const Figure::Scale& scale, const Span& bar) {
    const double left = x_.to + 14;
    const double step = (frame_bottom - frame_top) / shades;
    for (int shade = 0; shade < shades; ++shade) {
      path(fmt::format("M{:.1f} {:.2f}h14V{}h-14z", left, frame_bottom - shade * step, frame_top),
           fill_of(shade));
    }
    for (const Tick& tick : round_ticks(scale, bar.low, bar.high)) {
      path(fmt::format("M{:.1f} {:.1f}h4", left + 14, bar.pixel(tick.position)),
           R"(stroke="#222")");
      text(left + 21, bar.pixel(tick.position) + 4, tick.label, "");
    }
    upright_text(page_width - 8, scale.label);
  }

  [[nodiscard]] std::string attributes_of(Style style, int series) const {
    constexpr std::array colours{"#0072B2", "#D55E00", "#000000", "#009E73",
                                 "#CC79A7", "#E69F00", "#56B4E9"};
    const char* colour = colours.at(series % colours.size());
    if (style == Style::mesh)
      return fmt::format(R"(fill="none" stroke="{}" stroke-width="0.6")",
                         has_raster_ ? "#fff" : "#777");
    if (style == Style::region)
      return fmt::format(R"(fill="{}" fill-opacity="{}")", colour, series == 0 ? 0.14 : 0.4);
    if (style == Style::points)
      return fmt::format(R"(fill="none" stroke="{}" stroke-width="5" stroke-linecap="round")",
                         colour);
    const bool dashed = style == Style::dashed || series >= static_cast<int>(colours.size());
    return fmt::format(R"(fill="none" stroke="{}" stroke-width="1.6" stroke-linejoin="round"{})",
                       colour, dashed ? R"( stroke-dasharray="6 4")" : "");
  }

  void draw_layer(const Figure::Layer& layer, int series) {
    std::string strokes;
    std::string dots;
    bool pen_down = false;
    for (std::size_t i = 0; i < layer.x.size(); ++i) {
      const bool continues = std::exchange(pen_down, is_drawable(layer, i));
      if (!pen_down) continue;
      const std::string at = fmt::format("{:.1f} {:.1f}", x_.pixel(figure_.x.forward(layer.x[i])),
                                         y_.pixel(figure_.y.forward(layer.y[i])));
      strokes += (continues ? "L" : "M") + at;
      dots += "M" + at + "h0";
    }
    if (strokes.empty()) return;
    const bool marked = layer.style == Style::points || layer.style == Style::marked_line;
    if (layer.style != Style::points) path(strokes, attributes_of(layer.style, series));
    if (marked) path(dots, attributes_of(Style::points, series));
    if (layer.label.empty()) return;

    const double width = 46 + text_width(layer.label);
    if (legend_x_ > 0 && legend_x_ + width > page_width - 30) {
      legend_x_ = 0;
      legend_y_ += 19;
    }
    const double x = 30 + legend_x_;
    if (layer.style != Style::points) {
      path(layer.style == Style::region ? fmt::format("M{} {}h22v12h-22z", x, legend_y_ - 10)
                                        : fmt::format("M{} {}h22", x, legend_y_ - 4),
           attributes_of(layer.style, series));
    }
    if (marked)
      path(fmt::format("M{} {}h0", x + 11, legend_y_ - 4), attributes_of(Style::points, series));
    text(x + 28, legend_y_, layer.label, "");
    legend_x_ += width;
  }

  const Figure& figure_;
  bool has_raster_;
  Span x_;
  Span y_;
  double legend_x_ = 0;
  double legend_y_ = frame_bottom + 64;
  std::string body_;
};

}  // namespace

std::string svg_plot(const Figure& figure) { return Plot(figure).draw(); }

}  // namespace nullflow
