#include "nodes/physics/matter/linear_equation.hpp"

#include "nodes/math/geometry/calculus.hpp"
#include "nodes/physics/matter/kinds.hpp"

namespace nullflow {

BySection section_means(const Coefficients& field) {
  const std::vector<double> values = means(ScalarField(field), 1);
  return {values.data(), values.size()};
}

MeanGeometry::MeanGeometry(const Fields& fields)
    : area(section_means(fields.metric)),
      radius(std::sqrt(area)),
      lapse2(std::exp(2.0 * section_means(fields.log_lapse))),
      tr_chi(section_means(fields.tr_chi)),
      tr_chibar(2.0 * section_means(fields.chibar) / area) {}

LinearMatter linear_matter(const Fields& fields, const MeanGeometry& mean) {
  LinearMatter matter;
  for (const MatterKind& kind : matter_kinds()) {
    if (kind.linearise != nullptr && fields.has(kind.family)) kind.linearise(fields, mean, matter);
  }
  return matter;
}

}  // namespace nullflow
