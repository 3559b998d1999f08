#include "nodes/physics/matter/linear_equation.hpp"
#include "nodes/physics/matter/scalar/transports.hpp"

namespace nullflow {
namespace {

/// A real field, or one part of a complex one.
void add_part(const std::array<Unknown, 3>& unknowns, const BySection& e3_mean,
              const BySection& e4_mean, const MeanGeometry& mean, LinearMatter& matter) {
  using enum LinearEquation::Operation;
  const auto& [scalar, e3, e4] = unknowns;
  const Unknown e4_slope{"du_e4"};
  const BySection one(1.0, e3_mean.size());
  const BySection spreading = 1.0 / mean.radius;
  matter.at_start.push_back({e4,
                             integral_in_u,
                             {{-mean.lapse2 / mean.area, scalar, Angular::lambda_1_squared},
                              {-e4_mean, half_tr_chibar},
                              {-0.5 * mean.tr_chi, e3},
                              {-0.5 * e3_mean, {"tr_chi"}}},
                             spreading});
  // At the end, since step 4 reads the last iterate's φ.
  matter.at_end.push_back({scalar, integral_in_v, {{{}, e4}}});
  matter.at_end.push_back({e4_slope, derivative_in_u, {{{}, e4}}});
  matter.at_end.push_back(
      {e3, integral_in_v, {{one, e4_slope}, {0.5 * mean.tr_chi, e3}}, spreading});
  matter.uv.push_back({e3_mean, e4});
  matter.uv.push_back({e4_mean, e3});
  matter.vv.push_back({2.0 * e4_mean, e4});
  matter.v_across.push_back({e4_mean, scalar, Angular::lambda_1});
}

}  // namespace

void linearise_scalar(const Fields& fields, const MeanGeometry& mean, LinearMatter& matter) {
  add_part({{{"scalar"}, {"e3_scalar"}, {"e4_scalar"}}}, section_means(fields.e3_scalar),
           section_means(fields.e4_scalar), mean, matter);
  if (!fields.has_imaginary()) return;
  add_part({{{"scalar_imag"}, {"e3_scalar_imag"}, {"e4_scalar_imag"}}},
           section_means(fields.e3_scalar_imag), section_means(fields.e4_scalar_imag), mean,
           matter);
}

}  // namespace nullflow
