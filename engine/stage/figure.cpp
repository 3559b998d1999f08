#include "engine/stage/figure.hpp"

#include <cmath>

namespace nullflow {

double Figure::Scale::forward(double x) const {
  if (kind == Kind::linear) return x;
  return kind == Kind::logarithmic ? std::log10(x) : std::pow(std::fmax(x - origin, 0), exponent);
}

double Figure::Scale::backward(double position) const {
  if (kind == Kind::linear) return position;
  return kind == Kind::logarithmic ? std::pow(10, position)
                                   : origin + std::pow(position, 1 / exponent);
}

void Figure::Layer::add(double at_x, double at_y) {
  x.push_back(at_x);
  y.push_back(at_y);
}

void Figure::Layer::lift_pen() { add(NAN, NAN); }

}  // namespace nullflow
