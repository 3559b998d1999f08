#include "nodes/physics/matter/transport.hpp"

#include "nodes/math/geometry/pointwise.hpp"
#include "nodes/physics/matter/kinds.hpp"

namespace nullflow {

std::vector<Transport> matter_transports(Moment moment, const TransportSetting& setting) {
  std::vector<Transport> all;
  for (const MatterKind& kind : matter_kinds())
    std::ranges::move(family_transports(kind.family, moment, setting), std::back_inserter(all));
  return all;
}

std::vector<Transport> family_transports(int family, Moment moment,
                                         const TransportSetting& setting) {
  if (!setting.fields.has(family)) return {};
  return std::ranges::find(matter_kinds(), family, &MatterKind::family)
      ->transports(moment, setting);
}

void fill_matter(Fields& fields, const Fields& other, const Couplings& couplings) {
  if (couplings.is_complex && fields.scalar_imag.empty())
    fields.scalar_imag =
        ScalarField(zero_field(fields.metric.basis(), 0, fields.metric.sections()));
  for (const MatterKind& kind : matter_kinds()) {
    if (fields.has(kind.family) || other.has(kind.family) ||
        (kind.arises != nullptr && kind.arises(couplings)))
      fields.fill(kind.family);
  }
}

Fields lagged_matter(Fields fresh, const Fields& old) {
  for (const MatterKind& kind : matter_kinds()) {
    if (kind.lag != nullptr) kind.lag(fresh, old);
  }
  return fresh;
}

Transport damped_transport(const Sphere& sphere, std::string_view field, const ScalarField& damping,
                           const ScalarField& source) {
  const auto rate = [&sphere, damping, source, index = Fields::index_of(field)](const Fields& f) {
    const auto terms = [](const Jet<Real>& y, const Vector& b, Real factor) {
      return -factor * y.value - along(b, y);
    };
    return source +
           project(sphere, terms, jet(ScalarField(f[index])), value(f.shift), value(damping));
  };
  return {field, Transport::in_u, rate};
}

std::vector<double> mean_incoming_expansion(const Fields& fields, double factor) {
  std::vector<double> values(fields.metric.sections());
  for (int s = 0; s < fields.metric.sections(); ++s)
    values[s] = 2 * factor * fields.chibar.row(s)[0] / fields.metric.row(s)[0];
  return values;
}

}  // namespace nullflow
