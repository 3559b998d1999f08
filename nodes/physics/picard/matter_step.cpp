#include "nodes/physics/picard/matter_step.hpp"

namespace nullflow {

Fields advance_matter(const Sweep& s, Moment moment, const Fields& from, JointProjection& joint) {
  const auto du = [&](const Coefficients& field) { return s.tile.du(field); };
  const TransportSetting setting{s.sphere, s.couplings, from, {}, du, &joint};
  const std::vector<Transport> transports = matter_transports(moment, setting);
  Fields made;
  if (transports.empty()) return made;
  Fields latest = from;
  for (const Transport& transport : transports) {
    const Sweep::Direction direction =
        transport.direction == Transport::in_u ? Sweep::in_u : Sweep::in_v;
    const Rates rates = transport.rates(latest);
    std::array<int, 2> parts{};
    for (std::size_t part = 0; part < rates.size(); ++part) {
      const int k = parts.at(part) = Fields::index_of(transport.fields[part]);
      made[k] = direction == Sweep::in_u ? s.tile.along_u(s.left[k], s.bottom[k], rates[part])
                                         : s.tile.along_v(s.bottom[k], rates[part]);
    }
    const auto [real, imag] = parts;
    if (!transport.mean_turning.empty()) {
      std::tie(made[real], made[imag]) =
          s.with_turning_passes(direction, {from[real], from[imag]}, {made[real], made[imag]},
                                transport.mean_coefficient, transport.mean_turning);
    } else if (!transport.mean_coefficient.empty()) {
      made[real] =
          s.with_further_passes(direction, from[real], made[real], transport.mean_coefficient);
    }
    for (std::size_t part = 0; part < rates.size(); ++part)
      latest[parts.at(part)] = made[parts.at(part)];
  }
  return made;
}

}  // namespace nullflow
