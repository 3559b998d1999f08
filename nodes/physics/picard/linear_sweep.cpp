#include "nodes/physics/picard/linear_sweep.hpp"

// Each equation follows that of its step, with the further passes that the step makes.

namespace nullflow {
namespace {

/// `terms`, and `factor` times those of the matter.
LinearTerms with_matter(LinearTerms terms, const BySection& factor, LinearTerms matter) {
  for (LinearTerm& term : matter) {
    term.coefficient *= factor;
    terms.push_back(std::move(term));
  }
  return terms;
}

}  // namespace

std::vector<LinearEquation> linear_sweep(const Fields& fields, const MeanGeometry& mean) {
  using enum LinearEquation::Operation;
  using enum Angular;
  const Unknown metric{"metric"};
  const Unknown area{"metric", true};
  const Unknown shift{"shift"};
  const Unknown log_lapse{"log_lapse"};
  const Unknown tr_chi{"tr_chi"};
  const Unknown shear{"shear"};
  const Unknown chibar{"chibar"};
  const Unknown chibar_trace{"chibar", true};
  const Unknown torsion{"torsion"};
  const Unknown omega{"omega"};
  const Unknown omegabar{"omegabar"};
  const Unknown slope{"du"};
  const Unknown omegabar_rate{"omegabar_rate"};
  const BySection& r2 = mean.area;
  const BySection& lapse2 = mean.lapse2;
  const BySection& expansion = mean.tr_chi;
  const BySection unit(1.0, r2.size());
  const BySection per_area = 1.0 / r2;
  LinearMatter matter = linear_matter(fields, mean);

  std::vector<LinearEquation> sweep;
  const auto add = [&](LinearEquation equation) { sweep.push_back(std::move(equation)); };
  // Step 1.
  add({half_tr_chibar, sum, {{per_area, chibar_trace}, {-0.5 * mean.tr_chibar * per_area, area}}});
  add({shear,
       integral_in_u,
       {{-0.5 * expansion, chibar},
        {0.25 * expansion * mean.tr_chibar, metric},
        {lapse2 * r2, torsion, lambda_2},
        {lapse2, log_lapse, lambda_1_lambda_2}},
       mean.radius});
  std::ranges::for_each(std::make_move_iterator(matter.at_start.begin()),
                        std::make_move_iterator(matter.at_start.end()), add);
  // Steps 2 and 3.
  add({slope, derivative_in_u, {{{}, tr_chi}}});
  add({omegabar_rate, sum,
       with_matter({{0.125 * mean.tr_chibar, tr_chi},
                    {0.25 * expansion, half_tr_chibar},
                    {0.25 * unit, slope},
                    {0.5 * lapse2, torsion, lambda_1},
                    {0.5 * lapse2 * per_area, log_lapse, lambda_1_squared}},
                   0.25 * unit, std::move(matter.uv))});
  add({omegabar, integral_in_v, {{{}, omegabar_rate}}});
  add({log_lapse, integral_in_u, {{-2.0 * unit, omegabar}}});
  add({omega, integral_in_u, {{{}, omegabar_rate}}});
  // Step 4.
  add({torsion, integral_in_v,
       with_matter({{2.0 * per_area, omega, lambda_1},
                    {-per_area * per_area, shear, lambda_2},
                    {-0.5 * per_area, tr_chi, lambda_1},
                    {expansion * per_area, log_lapse, lambda_1}},
                   -per_area, std::move(matter.v_across)),
       per_area * per_area});
  add({shift, integral_in_v, {{-4.0 * lapse2, torsion}}});
  // Step 5.
  add({tr_chi, integral_in_v,
       with_matter({{-4.0 * expansion, omega}, {expansion, tr_chi}}, -unit, std::move(matter.vv)),
       lapse2 * per_area * per_area});
  add({area, integral_in_v, {{r2, tr_chi}}, r2});
  add({metric, integral_in_v, {{2.0 * unit, shear}}, r2});
  // Step 6. The trace of Ωχ̲ = ½Dg needs no integral.
  add({slope, derivative_in_u, {{{}, area}}});
  add({chibar_trace, sum, {{0.5 * unit, slope}, {-0.5 * r2, shift, lambda_1}}});
  add({slope, derivative_in_u, {{unit, shear}, {0.5 * expansion, metric}}});
  add({chibar,
       integral_in_v,
       {{unit, slope},
        {0.5 * expansion * r2, shift, lambda_2},
        {-2.0 * lapse2 * r2, torsion, lambda_2},
        {0.5 * expansion, chibar}},
       1.0 / mean.radius});
  std::ranges::move(matter.at_end, std::back_inserter(sweep));
  return sweep;
}

}  // namespace nullflow
