#pragma once

#include "engine/stage/settings.hpp"
#include "nodes/solution/data.hpp"
#include "nodes/solution/tile.hpp"

namespace nullflow {

/// A stretch of an incoming cone that lies in one cell of one tile.
struct ConePiece {
  int tile = 0;  ///< An index into a list of tiles that goes with the pieces.
  int i = 0;
  int j = 0;
  double lower = 0;
  double upper = 0;
  NULLFLOW_MEMBERS(tile, i, j, lower, upper)
};

/// One grid, cut into tiles.
struct Patch {
  struct Part {
    TileGrid grid;
    int first_u = 0;  ///< The index of its first element on each axis of the patch.
    int first_v = 0;
    Port<Tile> tile = {};
  };

  /// `tile` holds the elements per tile in u and in v. With a boundary, `v` describes ξ.
  Patch(Axis u, Axis v, std::array<int, 2> tile, std::optional<Formula> boundary = {});

  /// The greatest v at this u.
  [[nodiscard]] double top(double at) const;
  [[nodiscard]] bool contains(Event event) const;
  /// The index of the part that holds these elements, or this event.
  [[nodiscard]] int part_index(int i, int j) const {
    return i / tile_size[0] * rows + j / tile_size[1];
  }
  [[nodiscard]] int part_index(Event event) const;
  /// The cone v = const in order of u, with indices into `parts`.
  [[nodiscard]] std::vector<ConePiece> cone(double at) const;

  Axis u;
  Axis v;
  std::optional<Formula> boundary;
  std::array<int, 2> tile_size;
  int rows = 0;             ///< Of tiles in v.
  std::vector<Part> parts;  ///< By [u][v].
};

/// The product of a stage in the role "solution". The patches of an atlas are ordered by their
/// right edges, and at each v the widest one that reaches it is the solution.
struct Solution {
  AngularGrid angular;
  std::vector<Patch> patches;
  std::any exact;  ///< As in CharacteristicData.

  [[nodiscard]] Event corner() const { return {patches[0].u[0].lower, patches[0].v[0].lower}; }
  /// The patch to read on this cone, or null if the cone is outside the domain.
  [[nodiscard]] const Patch* patch_at(double v) const;
  /// Patch k is read where v is above this.
  [[nodiscard]] double hidden_up_to(std::size_t k) const;
  /// The parts that are read somewhere.
  [[nodiscard]] std::vector<const Patch::Part*> visible_parts() const;

  /// The tile that holds an event. One outside the domain is refused, as the value of `key`.
  [[nodiscard]] const Port<Tile>& tile_at(Event event, const Settings& settings,
                                          const std::string& key) const;
  [[nodiscard]] std::string domain_text() const;
};

/// The key by which a stage names the solution that it reads.
Key solution_key();
/// A list of pairs as events.
std::vector<Event> events_of(const Setting& pairs);

}  // namespace nullflow
