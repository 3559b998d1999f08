#include "nodes/solution/solution.hpp"

#include <fmt/format.h>

#include <boost/math/tools/roots.hpp>
#include <cmath>

namespace nullflow {
namespace {

/// Inside, or outside by no more than rounding.
bool is_between(double x, double lower, double upper) {
  const double slack = 1e-12 * (upper - lower) + 4e-16 * std::max(std::abs(lower), std::abs(upper));
  return x >= lower - slack && x <= upper + slack;
}

Axis slice_of(const Axis& axis, int first, int count) {
  return {axis.begin() + first,
          axis.begin() + std::min<std::ptrdiff_t>(first + count, std::ssize(axis))};
}

}  // namespace

Patch::Patch(Axis u_axis, Axis v_axis, std::array<int, 2> tile, std::optional<Formula> cap)
    : u(std::move(u_axis)),
      v(std::move(v_axis)),
      boundary(std::move(cap)),
      tile_size(tile),
      rows((static_cast<int>(v.size()) + tile[1] - 1) / tile[1]) {
  for (int i = 0; i < std::ssize(u); i += tile[0]) {
    TileGrid grid{slice_of(u, i, tile[0]), {}};
    if (boundary) {
      for (const double at : nodes_of(grid.u)) grid.heights.push_back((*boundary)(at, 0));
    }
    for (int j = 0; j < std::ssize(v); j += tile[1]) {
      grid.v = slice_of(v, j, tile[1]);
      parts.push_back({grid, i, j});
    }
  }
}

double Patch::top(double at) const {
  return boundary ? (*boundary)(std::clamp(at, u.front().lower, u.back().upper), 0)
                  : v.back().upper;
}

bool Patch::contains(Event event) const {
  return is_between(event.u, u.front().lower, u.back().upper) &&
         is_between(event.v, v.front().lower, top(event.u));
}

int Patch::part_index(Event event) const {
  const int i = element_index(u, event.u);
  return part_index(i, element_index(v, event.v / parts[part_index(i, 0)].grid.height(event.u)));
}

std::vector<ConePiece> Patch::cone(double at) const {
  std::vector<ConePiece> pieces;
  for (int i = 0; i < std::ssize(u); ++i) {
    const int own = i % tile_size[0];
    const TileGrid& column = parts[part_index(i, 0)].grid;
    const auto xi = [&](double x) { return at / column.height(own, x); };  // it never decreases
    double lower = u[i].lower;
    for (int j = element_index(v, xi(lower)); j < std::ssize(v) && lower < u[i].upper; ++j) {
      const auto excess = [&](double x) { return xi(x) - v[j].upper * (1 + 1e-12); };
      double upper = u[i].upper;
      if (boundary && excess(upper) > 0) {
        upper = excess(lower) >= 0
                    ? lower
                    : boost::math::tools::bisect(excess, lower, upper,
                                                 boost::math::tools::eps_tolerance<double>(48))
                          .first;
      }
      if (upper - lower > 1e-9 * (u[i].upper - u[i].lower))
        pieces.push_back({part_index(i, j), own, j % tile_size[1], lower, upper});
      lower = upper;
    }
  }
  return pieces;
}

const Patch* Solution::patch_at(double v) const {
  const auto found = std::find_if(patches.rbegin(), patches.rend(), [&](const Patch& patch) {
    return patch.contains({corner().u, v});
  });
  return found != patches.rend() ? &*found : nullptr;
}

double Solution::hidden_up_to(std::size_t k) const {
  return k + 1 < patches.size() ? patches[k + 1].v.back().upper : -HUGE_VAL;
}

std::vector<const Patch::Part*> Solution::visible_parts() const {
  std::vector<const Patch::Part*> visible;
  for (std::size_t k = 0; k < patches.size(); ++k) {
    for (const Patch::Part& part : patches[k].parts) {
      if (part.grid.v_range()[1] > hidden_up_to(k)) visible.push_back(&part);
    }
  }
  return visible;
}

const Port<Tile>& Solution::tile_at(Event event, const Settings& settings,
                                    const std::string& key) const {
  const Patch* patch = patch_at(event.v);
  if (patch == nullptr || !patch->contains(event)) {
    settings.refuse(key, fmt::format("(u, v) = ({}, {}) is outside the domain, which has {}; move "
                                     "it inside, or enlarge the domain",
                                     event.u, event.v, domain_text()));
  }
  return patch->parts[patch->part_index(event)].tile;
}

std::string Solution::domain_text() const {
  const double right = patches.back().u.back().upper;
  const double highest = patches.front().top(corner().u);
  const double lowest = patches.back().top(right);
  return fmt::format(
      "u from {} to {} and v from {} to {:.12g}{}", corner().u, right, corner().v, highest,
      lowest < highest ? fmt::format(", falling to {:.12g} at the right edge", lowest) : "");
}

Key solution_key() {
  return Key::stage("solution", "solution", "The evolve or atlas stage to read");
}

std::vector<Event> events_of(const Setting& pairs) {
  std::vector<Event> events;
  for (const Setting& pair : pairs.list())
    events.push_back({pair.list()[0].number(), pair.list()[1].number()});
  return events;
}

}  // namespace nullflow
