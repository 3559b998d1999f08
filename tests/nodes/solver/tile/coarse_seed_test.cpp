#include "engine/support/text.hpp"
#include "tests/nodes/physics.hpp"

namespace nullflow::testing {
namespace {

const std::string seeded_roberts =
    replaced(exact_pipeline("family = \"roberts\"\np = 1.5", "-1, -0.5", "0, 0.25"), "degree = 12",
             "degree = 18");

BOOST_FIXTURE_TEST_SUITE(nodes_coarse_seed, PhysicsRunner)

BOOST_AUTO_TEST_CASE(it_halves_the_sweeps_with_no_symmetry) {
  const Ran coarse = cold(generic_data, {"lmax=8", "degree=10"});
  const Ran plain = cold(generic_data, {"lmax=8", "degree=10", "stage.s.seed=paper"});
  BOOST_TEST(coarse["s.sweeps_total"] <= plain["s.sweeps_total"] / 2);
  BOOST_TEST((coarse["s.sweeps_coarse"] > 0 && plain["s.sweeps_coarse"] == 0));
}

BOOST_AUTO_TEST_CASE(a_spherical_seed_leaves_at_most_two_sweeps_with_each_kind_of_matter) {
  const std::string head =
      "[stage.s]\nkind = 'evolve'\ndata = 'data'\nlmax = 0\ntolerance = 1e-12\n"
      "u = { range = [-1, -0.8], degree = 16 }\nv = { range = [0, 0.2], degree = 16 }\n"
      "[stage.data]\nkind = 'free_data'\n"
      "corner = { outgoing_expansion = 2, incoming_expansion = -2, electric_field = 0.3 }\n";
  const std::string real = "outgoing.scalar_rate = '0.5*cos(3*v)'\n";
  for (const std::string& matter :
       {std::string(), real, real + "cosmological_constant = 0.2\npotential = 'phi^2 + phi^4'\n",
        std::string("scalar_charge = 2\noutgoing.scalar_rate = { real = 0.5, imag = 'v' }\n")}) {
    const std::string text = head + matter;
    BOOST_TEST(cold(text)["s.sweeps_total"] <= 2, matter);
    BOOST_TEST(cold(text, {"stage.s.seed=paper"})["s.sweeps_total"] > 4, matter);
    const Tile seeded = first_tile(text, {});
    const Tile plain = first_tile(text, {"stage.s.seed=paper"});
    for (int k = 0; k < Fields::count; ++k)
      BOOST_TEST(largest_norm(seeded.fields[k] - plain.fields[k]) < 1e-11, Fields::info.at(k).name);
  }
}

BOOST_AUTO_TEST_CASE(the_bytes_on_the_edges_follow_the_degree_and_not_the_seed) {
  const double bytes = cold(seeded_roberts)["s.edge_bytes"];
  BOOST_TEST(bytes > 0);
  BOOST_TEST(cold(seeded_roberts, {"stage.s.seed=paper"})["s.edge_bytes"] == bytes);
  const Ran lower = cold(seeded_roberts, {"stage.s.u.degree=9", "stage.s.v.degree=9"});
  BOOST_TEST(lower["s.edge_bytes"] == bytes / 19 * 10);
}

BOOST_AUTO_TEST_CASE(it_serves_tiles_of_many_elements_and_curved_ones) {
  for (const Overrides& grid :
       {Overrides{R"(stage.s.tile=["all", "all"])"},
        Overrides{"stage.s.v={ elements = 2, degree = 18 }", "stage.s.boundary=-u/4"}}) {
    Overrides plain = grid;
    plain.emplace_back("stage.s.seed=paper");
    const Ran coarse = cold(seeded_roberts, grid);
    BOOST_TEST((1.3 * coarse["s.sweeps_total"]) < cold(seeded_roberts, plain)["s.sweeps_total"]);
    BOOST_TEST(coarse["e.max"] < 1e-11);
  }
}

BOOST_AUTO_TEST_CASE(it_changes_no_field_of_a_solution_with_no_symmetry) {
  const Overrides small{"lmax=4", "degree=7"};
  const Tile coarse = first_tile(generic_data, small);
  const Tile plain = first_tile(generic_data, {small[0], small[1], "stage.s.seed=paper"});
  for (int k = 0; k < Fields::count; ++k)
    BOOST_TEST(largest_norm(coarse.fields[k] - plain.fields[k]) < 1e-11, Fields::info.at(k).name);
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace
}  // namespace nullflow::testing
