#include "nodes/physics/matter/kinds.hpp"
#include "nodes/physics/matter/scalar/transports.hpp"

namespace nullflow {

MatterKind scalar_kind() {
  return {.name = "scalar",
          .family = Fields::scalar_family,
          .data = {{MatterDatum::corner, "scalar", "φ at the corner", "scalar", "scalar_imag"},
                   {MatterDatum::outgoing, "scalar_rate", "Ωe₄φ", "e4_scalar", "e4_scalar_imag"},
                   {MatterDatum::incoming, "scalar_rate", "Ωe₃φ", "e3_scalar", "e3_scalar_imag"}},
          .transports = scalar_transports,
          .arises = scalar_arises,
          .lag = lag_scalar,
          .linearise = linearise_scalar};
}

}  // namespace nullflow
