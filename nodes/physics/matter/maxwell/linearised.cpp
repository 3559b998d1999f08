#include "nodes/physics/matter/linear_equation.hpp"
#include "nodes/physics/matter/maxwell/transports.hpp"

namespace nullflow {

void linearise_maxwell(const Fields& fields, const MeanGeometry& mean, LinearMatter& matter) {
  using enum LinearEquation::Operation;
  using enum Angular;
  const Unknown electric{"electric_flux"};
  const Unknown magnetic{"magnetic_flux"};
  const Unknown alpha{"outgoing_maxwell"};
  const Unknown area{"metric", true};
  const Unknown log_lapse{"log_lapse"};
  const BySection charge = section_means(fields.electric_flux);
  const BySection weight = mean.lapse2 / mean.area;
  // Ω²(±(∇E + 2Eη) − *∇B), with η̲ for the lower sign.
  const auto radiation = [&](double side) -> LinearTerms {
    return {{side * weight, electric, lambda_1},
            {weight, magnetic, lambda_1},
            {2 * side * weight * charge, log_lapse, lambda_1},
            {-side * weight * charge / mean.area, area, lambda_1},
            {2.0 * mean.lapse2 * charge, {"torsion"}}};
  };
  const BySection minus_one(-1.0, charge.size());
  matter.at_start.push_back({alpha, integral_in_u, radiation(1)});
  for (const Unknown& flux : {electric, magnetic})
    matter.at_start.push_back({flux, integral_in_v, {{minus_one, alpha, lambda_1}}});
  matter.at_end.push_back({{"incoming_maxwell"}, integral_in_v, radiation(-1)});

  const BySection field = charge / mean.area;
  const BySection energy = 2.0 * mean.lapse2 * field * field;
  matter.uv.push_back({4.0 * weight * field, electric});
  matter.uv.push_back({2.0 * energy, log_lapse});
  matter.uv.push_back({-2.0 * energy / mean.area, area});
  matter.v_across.push_back({2.0 * field, alpha});
}

}  // namespace nullflow
