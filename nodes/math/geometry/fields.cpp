#include "nodes/math/geometry/fields.hpp"

namespace nullflow {

const std::array<Fields::Info, Fields::count> Fields::info{
    {{"metric", 2, "g_AB", {.radius = -2}},
     {"shift", 1, "b^A", {.du = 1}},
     {"log_lapse", 0, "log Omega", {}, 0, true},
     {"tr_chi", 0, "Omega tr chi", {.dv = 1}},
     {"shear", 2, "Omega chihat_AB", {.dv = 1, .radius = -2}},
     {"chibar", 2, "Omega chibar_AB, with its trace", {.du = 1, .radius = -2}},
     {"torsion", 1, "zeta^A", {.du = 1, .dv = 1, .lapse = 2}},
     {"omega", 0, "Omega omega", {.dv = 1}},
     {"omegabar", 0, "Omega omegabar", {.du = 1}},
     {"scalar", 0, "phi", {}, scalar_family, true},
     {"e3_scalar", 0, "Omega e_3 phi", {.du = 1}, scalar_family},
     {"e4_scalar", 0, "Omega e_4 phi", {.dv = 1}, scalar_family},
     {"electric_flux", 0, "E sqrt(det g), over the round area", {.radius = -1}, maxwell_family},
     {"magnetic_flux", 0, "B sqrt(det g), over the round area", {.radius = -1}, maxwell_family},
     {"outgoing_maxwell", 1, "F(d/dv, .)_A", {.dv = 1, .radius = -1}, maxwell_family},
     {"incoming_maxwell", 1, "F(d/du + b, .)_A", {.du = 1, .radius = -1}, maxwell_family},
     {"scalar_imag", 0, "Im phi", {}, scalar_family, true, true},
     {"e3_scalar_imag",
      0,
      "Im of Omega e_3 phi, gauge-covariant",
      {.du = 1},
      scalar_family,
      false,
      true},
     {"e4_scalar_imag", 0, "Im of Omega e_4 phi", {.dv = 1}, scalar_family, false, true},
     {"connection", 1, "q A_A", {}, connection_family},
     {"incoming_connection", 0, "q A(d/du + b)", {.du = 1}, connection_family}}};

std::vector<std::string> Fields::names() {
  std::vector<std::string> names;
  names.reserve(count);
  for (const Info& field : info) names.emplace_back(field.name);
  return names;
}

int Fields::index_of(std::string_view name) {
  return static_cast<int>(std::ranges::find(info, name, &Info::name) - info.begin());
}

bool Fields::has(int family) const {
  for (int i = 0; i < count; ++i) {
    if (info[i].family == family && !(*this)[i].empty()) return true;
  }
  return false;
}

void Fields::fill(int family) {
  const bool is_complex = has_imaginary();
  for (int i = 0; i < count; ++i) {
    if (info[i].family == family && (*this)[i].empty() && (is_complex || !info[i].is_imaginary))
      (*this)[i] = zero_field(metric.basis(), info[i].rank, metric.sections());
  }
}

void Fields::overlay(const Fields& newer) {
  for (int i = 0; i < count; ++i) {
    if (!newer[i].empty()) (*this)[i] = newer[i];
  }
}

Fields Fields::rows(std::span<const int> sections) const {
  return mapped([&](const Coefficients& field) { return picked_rows(field, sections); });
}

}  // namespace nullflow
