#include "nodes/physics/matter/kinds.hpp"
#include "nodes/physics/matter/maxwell/charges.hpp"
#include "nodes/physics/matter/maxwell/transports.hpp"

namespace nullflow {
namespace {

void conserve_charges(Fields& tilted, const Fields& old) {
  const Charges charges(old);
  if (!old.has(Fields::connection_family))
    tilted.electric_flux.mutable_row(0)[0] = unit_coefficient * charges.electric;
  tilted.magnetic_flux.mutable_row(0)[0] = unit_coefficient * charges.magnetic;
}

}  // namespace

MatterKind maxwell_kind() {
  return {.name = "maxwell",
          .family = Fields::maxwell_family,
          .data = {{.place = MatterDatum::corner,
                    .name = "electric_field",
                    .help = "The outward electric field at the corner: Q/r² for a charge Q",
                    .field = "electric_flux",
                    .is_flux = true},
                   {.place = MatterDatum::corner,
                    .name = "magnetic_field",
                    .help = "The outward magnetic field there",
                    .field = "magnetic_flux",
                    .is_flux = true},
                   {MatterDatum::outgoing, "maxwell", "F(∂_v, ·)", "outgoing_maxwell"},
                   {MatterDatum::incoming, "maxwell", "F(∂_u + b, ·)", "incoming_maxwell"}},
          .transports = maxwell_transports,
          .arises = [](const Couplings& couplings) { return couplings.scalar_charge != 0; },
          .conserve = conserve_charges,
          .linearise = linearise_maxwell};
}

}  // namespace nullflow
