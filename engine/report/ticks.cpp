#include "engine/report/ticks.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "engine/support/text.hpp"

namespace nullflow {
namespace {

std::string power_of_ten(int exponent) {
  constexpr std::array superscripts{"⁰", "¹", "²", "³", "⁴", "⁵", "⁶", "⁷", "⁸", "⁹"};
  std::string text = "10";
  for (const char c : std::to_string(exponent)) text += c == '-' ? "⁻" : superscripts.at(c - '0');
  return text;
}

std::string typeset(double value, int digits) {
  const std::vector<std::string> parts = split(fmt::format("{:.{}g}", value + 0.0, digits), 'e');
  std::string mantissa = replaced(parts[0], "-", "−");
  if (parts.size() == 1) return mantissa;
  return (mantissa == "1" ? "" : mantissa + "×") + power_of_ten(std::stoi(parts[1]));
}

/// Multiples of 1, 2 or 5 times a power of ten.
std::vector<Tick> even_ticks(const Figure::Scale& scale, double low, double high,
                             bool side_by_side) {
  const double magnitude = std::max(std::abs(low), std::abs(high));
  const bool long_labels = high - low < 1e-3 * magnitude || magnitude < 1e-3;
  const double rough = (high - low) / (long_labels && side_by_side ? 4 : 7);
  const double unit = std::pow(10, std::floor(std::log10(rough)));
  double step = 10 * unit;
  for (const double factor : {5, 2, 1})
    step = factor * unit >= rough * (1 - 1e-9) ? factor * unit : step;
  const int digits = std::clamp(2 + static_cast<int>(std::log10(magnitude / step)), 5, 15);
  std::vector<Tick> ticks;
  for (int i = 0; i < 10; ++i) {
    const double value = (std::ceil(low / step - 1e-9) + i) * step;
    if (value <= high + 1e-9 * step)
      ticks.push_back({scale.forward(value), typeset(value, digits)});
  }
  return ticks;
}

}  // namespace

std::vector<Tick> round_ticks(const Figure::Scale& scale, double low, double high,
                              bool side_by_side) {
  using Kind = Figure::Scale::Kind;
  if (scale.kind == Kind::linear || (scale.kind == Kind::logarithmic && high - low < 1.2)) {
    return even_ticks(scale, scale.backward(low), scale.backward(high), side_by_side);
  }
  std::vector<Tick> ticks;
  if (scale.kind == Kind::logarithmic) {
    for (int decade = static_cast<int>(std::floor(low)); decade <= high && high - low < 2.4;
         ++decade) {
      for (const double digit : {1, 2, 5}) {
        const double position = decade + std::log10(digit);
        if (position >= low && position <= high)
          ticks.push_back({position, typeset(std::pow(10, position), 4)});
      }
    }
    if (!ticks.empty()) return ticks;
    const int stride = static_cast<int>(std::ceil((high - low) / 7));
    for (int decade = static_cast<int>(std::ceil(low / stride)) * stride; decade <= high;
         decade += stride) {
      ticks.push_back({1.0 * decade, power_of_ten(decade)});
    }
    return ticks;
  }
  // A power scale: evenly spaced positions, each moved to the nearest value with one digit.
  constexpr int intervals = 4;
  for (int i = 0; i <= intervals; ++i) {
    const double offset = scale.backward(low + (high - low) * i / intervals) - scale.origin;
    const double unit = offset > 0 ? std::pow(10, std::floor(std::log10(offset) + 1e-9)) : 1;
    const double value =
        scale.origin +
        (i == intervals ? std::floor(offset / unit + 1e-6) : std::round(offset / unit)) * unit;
    const double position = scale.forward(value);
    if (position >= low &&
        (ticks.empty() || position > ticks.back().position + 0.12 * (high - low)))
      ticks.push_back({position, typeset(value, 6)});
  }
  return ticks;
}

}  // namespace nullflow
