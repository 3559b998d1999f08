#include <numbers>

#include "engine/stage/stage.hpp"
#include "engine/support/parallel.hpp"
#include "engine/support/text.hpp"
#include "nodes/physics/solution/data.hpp"
#include "tests/nodes/solver/march/refined.hpp"

namespace nullflow::testing {

BOOST_FIXTURE_TEST_SUITE(refine_accuracy, PhysicsRunner)

const std::string roberts =
    grid_free(exact_keys("family = \"roberts\"\np = 2"), "-1, -0.5", "0, 0.4") + error_stage;
const std::string pulse =
    grid_free(free_keys("outgoing.scalar_rate = \"0.5*sin(6*v)\""), "-1, -0.6", "0, 0.5") +
    probe_stage("[-0.6, 0.5]");

BOOST_AUTO_TEST_CASE(spherical_families_are_within_the_accuracy_and_cost_less_as_it_loosens) {
  for (const char* family :
       {"family = \"minkowski\"", "family = \"schwarzschild\"\nmass = 0.5\nradius = 1.2\nat = 0.5",
        "family = \"kruskal\"\nu_shift = 1.4\nv_shift = 0.6",
        "family = \"fisher_jnw\"\nnu = 0.2\nradius = 1.3\nat = 0.5",
        "family = \"roberts\"\np = 2"}) {
    std::uint64_t cost = 0;
    for (const double accuracy : {1e-4, 1e-8, 1e-11}) {
      const std::uint64_t before = counted_flops();
      const Ran ran = cold(grid_free(exact_keys(family), "-1, -0.5", "0, 0.4") + error_stage,
                           to_accuracy(accuracy));
      BOOST_TEST(ran["e.relative_max"] < accuracy, family);
      BOOST_TEST(ran.warnings == "");
      BOOST_TEST(ran["s.lmax_max"] == 0);
      // In operations, since `sweeps_total` leaves out the coarse sweeps of the seeds.
      const std::uint64_t spent = counted_flops() - before;
      BOOST_TEST(std::exchange(cost, spent) < spent, family);
    }
  }
  BOOST_TEST(cold(roberts, to_accuracy(1e-3))["e.relative_max"] > 1e-8);
}

BOOST_AUTO_TEST_CASE(no_resolution_means_the_default_accuracy) {
  BOOST_TEST(cold(replaced(roberts, "accuracy = \"accuracy\"\n", "")).at("s") ==
             cold(roberts).at("s"));
  BOOST_TEST(mentions(refusal(replaced(roberts, "accuracy = \"accuracy\"", "lmax = 0")),
                      {"u.degree", "missing"}));
  BOOST_TEST(mentions(refusal(roberts, {"stage.s.sweeps=3"}), {"sweeps", "fixed grid"}));
  BOOST_TEST(mentions(refusal(roberts, {"stage.s.u.degree=2"}), {"u.degree", "from 4 to 32"}));
}

BOOST_AUTO_TEST_CASE(an_accuracy_that_rounding_forbids_is_said_so) {
  const Ran ran = cold(roberts, to_accuracy(1e-17));
  BOOST_TEST(mentions(ran.warnings, {"accuracy", "rounding forbids"}));
  BOOST_TEST(ran["e.relative_max"] < 1e-13);
}

BOOST_AUTO_TEST_CASE(errors_that_a_horizon_magnifies_are_made_up_for_or_said_so) {
  const auto until = [&](const char* range, const Overrides& domain = {}) {
    return cold(grid_free(exact_keys("family = \"schwarzschild\"\nradius = 2.5"), range, range) +
                    error_stage,
                domain);
  };
  for (const char* range : {"0, 36", "0, 90"}) {
    const Ran ran = until(range);
    BOOST_TEST(ran["e.relative_max"] < 1e-8, range);
    BOOST_TEST(ran.warnings == "");
  }
  const Ran late = until("0, 90", {"stage.s.v.range=[0, 1]", "stage.s.boundary=90 - 0.001*u"});
  BOOST_TEST(late["e.relative_max"] > 1e-7);
  BOOST_TEST(mentions(late.warnings, {"accuracy", "linger at a horizon"}));
}

BOOST_AUTO_TEST_CASE(every_kind_of_domain_makes_up_for_what_a_horizon_magnifies) {
  const std::string text =
      grid_free(exact_keys("family = \"schwarzschild\"\nradius = 2.5"), "0, 56", "0, 56") +
      error_stage;
  for (const Overrides& domain : {Overrides{},
                                  {"stage.s.v.range=[0, inf]"},
                                  {"stage.s.v.range=[0, 1]", "stage.s.boundary=56 - 0.001*u"},
                                  {"stage.s={ kind = 'atlas', data = 'data', boundary = '56 - "
                                   "0.001*u', patches = [56], u.start = 0 }"}}) {
    const Ran ran = cold(text, domain);
    BOOST_TEST(ran.warnings == "");
    BOOST_TEST(ran["e.relative_max"] < 1e-8);
  }
}

BOOST_AUTO_TEST_CASE(mistakes_are_refused_before_any_tile) {
  for (const char* mistake : {"stage.p.at=[[0, 0]]", "stage.data.outgoing.lapse_squared=1 - 3*v",
                              "stage.data.outgoing.scalar_rate=sqrt(0.3 - v)"}) {
    const Ran ran = cold(pulse, {mistake});
    BOOST_TEST(ran.bad_input, mistake);
    BOOST_TEST(ran.computed.at("s") == 0U);
  }
}

BOOST_AUTO_TEST_CASE(a_pulse_between_all_nodes_is_found_and_tiles_grow_again_after_it) {
  const Ran ran = cold(pulse, {"stage.data.outgoing.scalar_rate=100*exp(-((v - 0.123)/1e-6)^2)",
                               "stage.p.at=[[-1, 0.5]]"});
  BOOST_TEST(std::abs(ran["p.sections.0.scalar_mean"] - 1e-4 * std::sqrt(std::numbers::pi)) <
             1e-12);
  BOOST_TEST(ran["s.tiles"] < 200);
}

BOOST_AUTO_TEST_CASE(a_pulse_of_any_shortness_focuses_by_its_energy_in_either_direction) {
  // As its length d falls, ∫ (Ωe₄φ)² dv = 1/2 comes off Ωtrχ, and likewise in u.
  const auto jump = [&](const char* key, const char* along, const char* range, const char* at,
                        const char* result) {
    const Ran ran = cold(pulse, {"stage.data.outgoing.scalar_rate=0", "accuracy=1e-6", range, at,
                                 fmt::format("stage.data.{}=1e5*sin(6*pi*{}/1e-10)", key, along)});
    return ran[std::string("p.sections.0.") + result];
  };
  BOOST_TEST(std::abs(jump("outgoing.scalar_rate", "v", "stage.s.v.range=[0, 1e-10]",
                           "stage.p.at=[[-1, 1e-10]]", "tr_chi.max") -
                      1.5) < 1e-6);
  BOOST_TEST(std::abs(jump("incoming.scalar_rate", "u", "stage.s.u.range=[0, 1e-10]",
                           "stage.p.at=[[1e-10, 0]]", "tr_chibar.max") +
                      2.5) < 1e-6);
}

BOOST_AUTO_TEST_CASE(a_weak_field_has_the_same_relative_accuracy) {
  const auto response = [&](double amplitude, double accuracy) {
    const Ran ran = cold(
        pulse, {fmt::format("stage.data.outgoing.scalar_rate={}*exp(-((v - 0.3)/0.05)^2)*sin(40*v)",
                            amplitude),
                to_accuracy(accuracy)[0]});
    BOOST_TEST(ran.warnings == "");
    return ran["p.sections.0.scalar_mean"] / amplitude;
  };
  BOOST_TEST(std::abs(response(1e-10, 1e-8) - response(1e-6, 1e-11)) < 1e-9);
}

BOOST_AUTO_TEST_CASE(a_starting_grid_with_a_boundary_or_an_atlas_is_refined_too) {
  const Ran curved = cold(roberts, {"stage.s.v.range=[0, 1]", "stage.s.boundary=min(0.5, -0.8*u)",
                                    "stage.s.u.map=log"});
  BOOST_TEST(curved["e.relative_max"] < 1e-8);
  BOOST_TEST(curved.at("s.complete") == true);
  const Ran atlas = cold(replaced(roberts, "evolve", "atlas"),
                         {"stage.s.boundary=-0.8*u", "stage.s.u={ start = -1 }", "stage.s.v={}",
                          "stage.s.patches=[-0.7, -0.4]"});
  BOOST_TEST(atlas["e.relative_max"] < 1e-8);
  BOOST_TEST(atlas["s.overlap.metric"] < 1e-8);
}

BOOST_AUTO_TEST_CASE(data_of_a_plug_in_that_knows_only_grids_can_be_refined) {
  Registry kinds = built_in_kinds();
  kinds.add({"old_data", "", "data", "old", {Key::stage("of", "data", "")}, {}, [](Stage& stage) {
               const auto& inner = stage.input<CharacteristicData>("of");
               stage.product = CharacteristicData{inner.cones, inner.exact};
             }});
  const Ran ran = Runner(kinds).cold(roberts + "[stage.old]\nkind = \"old_data\"\nof = \"data\"\n",
                                     {"stage.s.data=old", "stage.s.lmax=2"});
  BOOST_TEST(ran["e.relative_max"] < 1e-8);
  BOOST_TEST(ran.warnings == "");
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace nullflow::testing
