#include "nodes/physics/picard/correction.hpp"

#include "engine/support/text.hpp"
#include "nodes/math/spectral/content.hpp"
#include "nodes/physics/picard/sweep.hpp"
#include "tests/nodes/physics.hpp"

namespace nullflow::testing {
namespace {

/// A solved tile, to be disturbed and swept again.
struct SweptTile {
  SweptTile(const Tile& tile, Couplings given)
      : solution(tile.fields),
        couplings(std::move(given)),
        collocation(tile.grid),
        sphere(working_grid(solution.metric.basis()).sphere()) {
    const int nv = node_count(tile.grid.v);
    std::vector<int> on_left;
    std::vector<int> below;
    for (int s = 0; s < tile.grid.sections(); ++s) {
      if (s < nv) on_left.push_back(s);
      if (s % nv == 0) below.push_back(s);
    }
    left = solution.rows(on_left);
    bottom = solution.rows(below);
  }

  /// By a small change that is random in angle, smooth in u and v, and zero on the edges.
  Fields disturbed(Random& random) const {
    const std::vector<Event> events = collocation.grid().events();
    std::vector<double> profile;
    profile.reserve(events.size());
    for (const Event& event : events)
      profile.push_back(1e-6 * (event.u - events[0].u) * (event.v - events[0].v));
    return solution.mapped([&](const Coefficients& field) {
      const Coefficients shape = random_field(random, field.basis(), field.parts() - 1, 1);
      return field + scaled_rows(repeated_row(shape, 0, field.sections()), profile);
    });
  }

  [[nodiscard]] Fields swept(const Fields& old) const {
    StepResult fresh{old};
    for (const PicardStep& step : picard_steps) {
      fresh.overlay(step.run(
          {*sphere, collocation, left, bottom, old, fresh.fields, fresh.handed_on, couplings}));
    }
    return fresh.fields;
  }

  Fields solution;
  Couplings couplings;
  Collocation collocation;
  std::shared_ptr<const Sphere> sphere;
  Fields left;
  Fields bottom;
};

const std::string nearly_round = R"toml([stage.s]
kind = "evolve"
data = "data"
lmax = 4
tolerance = 1e-14
u = { range = [-1, -0.7], degree = 12 }
v = { range = [0, 0.3], degree = 12 }
[stage.data]
kind = "free_data"
corner = { outgoing_expansion = 2, incoming_expansion = -2 }
outgoing.shear.electric = "1e-9*v*x*(y + z)"
)toml";

BOOST_FIXTURE_TEST_SUITE(nodes_correction, PhysicsRunner)

BOOST_AUTO_TEST_CASE(about_a_round_spacetime_it_removes_most_of_what_a_sweep_leaves_in_each_field) {
  const std::string charge = "stage.data.corner.electric_field=0.5";
  const std::string complex = "stage.data.outgoing.scalar_rate={ real = 0.5, imag = '0.4 + v' }";
  const std::string incoming = "stage.data.incoming.scalar_rate=0.4";
  Random random;
  for (const Overrides& matter :
       {Overrides{}, Overrides{"stage.data.outgoing.scalar_rate=0.6", incoming}, Overrides{charge},
        Overrides{charge, complex, incoming}}) {
    const Tile solved = first_tile(nearly_round, matter);
    const SweptTile tile(solved, {.is_complex = solved.fields.has_imaginary()});
    // The first sweep makes the disturbance one that the iteration could have left.
    const Fields old = tile.swept(tile.disturbed(random));
    const Fields plain = tile.swept(old);
    const Fields better = corrected(tile.collocation, old, plain);
    for (int k = 0; k < Fields::count; ++k) {
      if (plain[k].empty()) continue;
      BOOST_TEST(largest_norm(better[k] - tile.solution[k]) <
                     0.1 * largest_norm(plain[k] - tile.solution[k]),
                 Fields::info.at(k).name << " with " << joined(matter, ", "));
    }
  }
}

BOOST_AUTO_TEST_CASE(it_leaves_a_fixed_point_alone) {
  const Tile tile = first_tile(generic_data, {"lmax=4", "degree=7"});
  const Fields same = corrected(Collocation(tile.grid), tile.fields, tile.fields);
  for (int k = 0; k < Fields::count; ++k)
    BOOST_TEST(is_zero(same[k] - tile.fields[k]), Fields::info.at(k).name);
}

BOOST_AUTO_TEST_CASE(it_changes_nothing_where_the_lapse_underflows) {
  const SweptTile tile(first_tile(nearly_round), {});
  Random random;
  Fields fresh = tile.disturbed(random);
  for (int s = 0; s < fresh.log_lapse.sections(); ++s)
    fresh.log_lapse.mutable_row(s)[0] -= 400 * unit_coefficient;
  const Fields same = corrected(tile.collocation, tile.solution, fresh);
  for (int k = 0; k < Fields::count; ++k)
    BOOST_TEST(is_zero(same[k] - fresh[k]), Fields::info.at(k).name);
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace
}  // namespace nullflow::testing
