#pragma once

#include "engine/stage/figure.hpp"

namespace nullflow {

/// A self-contained SVG element, which is also a valid file. Lines take the Okabe–Ito colours and
/// rasters the viridis scale; both stay distinct under colour blindness.
std::string svg_plot(const Figure& figure);

}  // namespace nullflow
