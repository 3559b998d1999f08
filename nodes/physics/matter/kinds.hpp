#pragma once

#include <span>

#include "nodes/physics/matter/linear_equation.hpp"
#include "nodes/physics/matter/transport.hpp"

// What each kind of matter declares, in the kind.cpp of its folder. The free data, the sweep, the
// constraints and restarts go by these declarations.

namespace nullflow {

/// A key of `free_data` that gives a stored field on the corner or on one of the first cones.
struct MatterDatum {
  enum Place { corner, outgoing, incoming };

  Place place;
  std::string_view name;  ///< The key, after its place.
  std::string_view help;
  std::string_view field;
  std::string_view imaginary_field = {};  ///< If the datum may be complex.
  /// The datum is an outward component, and the field its flux: that times the area element.
  bool is_flux = false;

  /// Such as "outgoing.maxwell".
  [[nodiscard]] std::string key() const;
};

struct MatterKind {
  std::string_view name;
  int family;  ///< Its fields are those of this family in Fields::info.
  std::vector<MatterDatum> data;
  std::vector<Transport> (*transports)(Moment, const TransportSetting&);
  bool (*arises)(const Couplings&) = nullptr;  ///< Whether zero data do not keep it zero.
  /// Puts back the fields that step 4 of a sweep takes from the last iterate.
  void (*lag)(Fields& fresh, const Fields& old) = nullptr;
  /// Gives a new sphere of a cone what all its spheres share, such as a conserved charge.
  /// Quadrature alone would keep that only as well as the fields are resolved.
  void (*conserve)(Fields& tilted, const Fields& old) = nullptr;
  /// Adds its transports and its stress, linearised about the means of the fields.
  void (*linearise)(const Fields&, const MeanGeometry&, LinearMatter&) = nullptr;
};

/// In the order of their transports.
std::span<const MatterKind> matter_kinds();

/// The data of all kinds at one place.
std::vector<MatterDatum> matter_data(MatterDatum::Place place);

/// Calls `conserve` of each kind that `old` holds.
void conserve_matter(Fields& tilted, const Fields& old);

MatterKind scalar_kind();
MatterKind maxwell_kind();
MatterKind connection_kind();

}  // namespace nullflow
