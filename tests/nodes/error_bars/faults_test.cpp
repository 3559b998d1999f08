// Runs whose errors are magnified, or whose readers once lost a wave: each is right, or says so.

#include <fmt/format.h>

#include "tests/nodes/physics.hpp"

namespace nullflow::testing {
namespace {

struct CheckedRunner : PhysicsRunner {
  CheckedRunner() { checks = true; }

  static std::string evolve(const std::string& data, const std::string& keys) {
    return "[stage.data]\n" + data + "\n[stage.s]\nkind = 'evolve'\ndata = 'data'\n" + keys + "\n";
  }
  static std::string probe(const std::string& at) {
    return "[stage.p]\nkind = 'sections'\nsolution = 's'\nat = " + at + "\n";
  }
  static double bar(const Ran& ran, const std::string& path) {
    return *find_path(ran.results, "cases.0.errors." + path);
  }
  static bool is_unverified(const Ran& ran, const std::string& path) {
    return std::ranges::count(ran.results["cases"][0]["unverified"], Json(path)) > 0;
  }

  const std::string flat =
      "kind = 'free_data'\ncorner = { outgoing_expansion = 2, incoming_expansion = -2 }\n";
  const std::string far = "[stage.far]\nkind = 'null_infinity'\nsolution = 's'\ncount = 2\n";
  const std::string interior = evolve(
      "kind = 'exact_data'\nfamily = 'schwarzschild'\ncharge = 0.9\nchart = 'interior'\nradius = 1",
      "u.range = [-5, 3]\nv.range = [0, 15]\naccuracy = 1e-4");
  /// Roberts's outgoing cone u = −1/2 meets the singularity at v = 1.
  const std::string roberts = evolve("kind = 'exact_data'\nfamily = 'roberts'\np = 1.5",
                                     "u.range = [-1, -0.3]\nv.range = [0, 1]\naccuracy = 1e-6");
};

BOOST_FIXTURE_TEST_SUITE(nodes_checked_long, CheckedRunner)

BOOST_AUTO_TEST_CASE(a_magnified_error_is_solved_away) {
  // A pulse falls into a charged hole. The mass is that of an independent spherical solver.
  const std::string text =
      evolve(
          "kind = 'free_data'\noutgoing.scalar_rate = '0.02*(6 - v)*exp(-(v - 6)^2/2)'\n"
          "corner = { metric.radius_squared = 9, outgoing_expansion = '2*(1/3 + 0.92^2/9)/3', "
          "incoming_expansion = '-2/3', electric_field = '0.92/9' }",
          "u.range = [0, 1.9]\nv.range = [0, 80]\naccuracy = 1e-4") +
      probe("[[1.9, 80]]");
  const std::string mass = "p.sections.0.hawking_mass";
  constexpr double reference = 2.05080235e21;
  const Ran ran = cold(text);
  BOOST_TEST(ran.warnings == "");
  BOOST_TEST(std::abs(ran[mass] - reference) <= bar(ran, mass));
  BOOST_TEST(bar(ran, mass) < 1.1e-4 * reference);
  BOOST_TEST(std::abs(cold(text, {"error_bars=false"})[mass] / reference - 1) > 1e-3);
}

BOOST_AUTO_TEST_CASE(a_further_probe_changes_no_other_result) {
  const Ran ran = cold(interior + probe("[[3, 15]]"));
  const Ran early = cold(interior + probe("[[-4, 1]]"));
  const Ran both = cold(interior + probe("[[-4, 1], [3, 15]]"));
  BOOST_TEST(both.at("p.sections.0") == early.at("p.sections.0"));
  BOOST_TEST(both.at("p.sections.1") == ran.at("p.sections.0"));
  BOOST_TEST(both.at("s") == early.at("s"));
}

BOOST_AUTO_TEST_CASE(the_ladder_is_planned_cached_and_the_same_bits_on_any_threads) {
  const std::string text = interior + probe("[[3, 15]]");
  run(text, {"error_bars=false"});
  BOOST_TEST(mentions(plan(text).at("s").reason, {"error bars"}));
  const std::string bytes = run(text).bytes;
  BOOST_TEST(run(text).all_computed == 0U);
  BOOST_TEST(plan(text).at("p").verdict == "cached");
  threads = 1;
  BOOST_TEST(cold(text).bytes == bytes);
}

BOOST_AUTO_TEST_CASE(the_level_that_starts_early_is_solved_only_once_without_a_cache) {
  const std::string text = interior + probe("[[-4, 1]]");
  const std::uint64_t unchecked = cold(text, {"error_bars=false"}).all_computed;
  const std::uint64_t checked = cold(text).all_computed;
  BOOST_TEST(checked > unchecked * 5 / 4);
  BOOST_TEST(checked < unchecked * 9 / 4);
}

BOOST_AUTO_TEST_CASE(a_result_beyond_rounding_is_unverified_and_the_advised_accuracy_is_met) {
  const std::string text = evolve("kind = 'exact_data'\nfamily = 'schwarzschild'\nradius = 3",
                                  "u.range = [0, 1]\nv.range = [0, 1e6]\naccuracy = 1e-12") +
                           probe("[[1, 1e6]]");
  const Ran ran = cold(text);
  BOOST_TEST(is_unverified(ran, "p.sections.0.hawking_mass"));
  BOOST_TEST(std::abs(ran["p.sections.0.hawking_mass"] - 1) <=
             bar(ran, "p.sections.0.hawking_mass"));
  const std::string advice = "ask for accuracy = ";
  BOOST_TEST_REQUIRE(mentions(ran.warnings, {"unverified", advice}));
  const std::string advised = ran.warnings.substr(ran.warnings.rfind(advice) + advice.size(), 5);
  BOOST_TEST(cold(text, {"stage.s.accuracy=" + advised}).results["cases"][0]["unverified"].empty());
}

BOOST_AUTO_TEST_CASE(a_weak_wave_through_a_round_first_cone_keeps_its_waveform) {
  for (const double amplitude : {1e-5, 1e-7}) {
    const Ran ran = cold(
        evolve(flat + fmt::format("incoming.shear.electric = '{}*z^2*(u/0.05)*exp(-(u/0.05)^2)'",
                                  amplitude),
               "u.range = [-0.3, 0.3]\nv.range = [0, inf]") +
        far + "[stage.w]\nkind = 'modes'\nsolution = 'far'\nfield = 'news'\nl = 2\n");
    BOOST_TEST(std::abs(ran["w.series.110.real"] / amplitude - 0.90305) < 1e-3);
    // Rounding leaves the weaker one four digits, and its target asks for five.
    BOOST_TEST(ran.warnings.empty() == (amplitude > 1e-6), ran.warnings);
  }
}

BOOST_AUTO_TEST_CASE(a_late_pulse_has_its_bondi_mass) {
  const std::string text =
      evolve(flat + "outgoing.scalar_rate = '0.001*(v - 300)*exp(-(v - 300)^2)'",
             "u.range = [-1, -0.4]\nv.range = [0, inf]\naccuracy = 1e-6") +
      far;
  const Ran ran = cold(text);
  BOOST_TEST(std::abs(ran["far.cuts.0.bondi_mass"] - 0.007097) < 1e-5);
  BOOST_TEST(ran.warnings == "");
  // A quadrature that misses the pulse is off by 0.02, in every solution alike.
  BOOST_TEST(std::abs(cold(text, {"error_bars=false"})["far.cuts.0.bondi_mass"] - 0.007097) < 1e-4);
}

BOOST_AUTO_TEST_CASE(a_limit_that_is_reached_too_slowly_has_a_bar_that_holds_it) {
  // r φ = 0.3 r^−0.1 on the first cone.
  const Ran ran =
      cold(evolve("kind = 'free_data'\ncorner = { outgoing_expansion = 2, incoming_expansion = -2, "
                  "scalar = 0.3 }\n"
                  "outgoing.scalar_rate = '-0.33*(1 + v)^-2.1'",
                  "u.range = [-1, -0.8]\nv.range = [0, inf]") +
           far + "[stage.w]\nkind = 'modes'\nsolution = 'far'\nfield = 'scalar'\nl = 0\n");
  BOOST_TEST(std::abs(ran["w.series.0.real"]) <= bar(ran, "w.series.0.real"));
  BOOST_TEST(mentions(ran.warnings, {"not asymptotically flat"}));
  BOOST_TEST(ran.warnings.find("inf]") == std::string::npos);
}

BOOST_AUTO_TEST_CASE(a_long_range_invents_no_singularity) {
  for (const std::string& text :
       {evolve("kind = 'exact_data'\nfamily = 'schwarzschild'\nchart = 'kruskal'\nradius = 3",
               "u.range = [-1, 0]\nv.range = [1, 1e8]"),
        evolve("kind = 'exact_data'\nfamily = 'schwarzschild'\nradius = 2.5",
               "u.range = [0, 70]\nv.range = [0, 70]\naccuracy = 1e-6"),
        evolve(flat + "outgoing.scalar_rate = '1e-3*(v - 2)*exp(-100*(v - 2)^2)'",
               "u.range = [-1, -0.1]\nv.range = [0, 3e4]")}) {
    const Ran ran = cold(text);
    BOOST_TEST(ran.at("s.complete") == true, ran.warnings);
    BOOST_TEST(!ran.at("s").contains("ends_by"));
  }
}

BOOST_AUTO_TEST_CASE(a_horizon_too_thin_to_follow_is_put_down_to_precision) {
  const Ran ran =
      cold(evolve("kind = 'exact_data'\nfamily = 'schwarzschild'\nchart = 'kruskal'\nradius = 3",
                  "u.range = [-1, 0]\nv.range = [1, 1e12]\naccuracy = 1e-5"));
  BOOST_TEST(ran.at("s.ends_by") == "precision");
  BOOST_TEST(mentions(ran.warnings, {"precision runs out", "follow_horizon"}));
  BOOST_TEST(ran.warnings.find("singularity") == std::string::npos);
}

BOOST_AUTO_TEST_CASE(each_true_ending_has_its_name) {
  const auto ending = [&](const std::string& text) {
    return cold(text).at("s.ends_by").get<std::string>();
  };
  BOOST_TEST(ending(roberts) == "singularity");
  BOOST_TEST(ending(roberts + "stop.radius = 0.2") == "stop_radius");
  BOOST_TEST(ending(evolve("kind = 'exact_data'\nfamily = 'kruskal'",
                           "u.range = [0, 1.5]\nv.range = [0.5, 1.5]\naccuracy = 1e-6")) ==
             "singularity");
  BOOST_TEST(ending(evolve(flat + "outgoing.scalar_rate = 1.4\nincoming.scalar_rate = 1.4",
                           "u.range = [0, 0.7]\nv.range = [0, 1.5]\naccuracy = 1e-4")) ==
             "singularity");
  BOOST_TEST(ending(evolve(flat, "u.range = [0, 1.2]\nv.range = [0, 1]")) == "caustic");
  BOOST_TEST(ending(evolve(flat + "outgoing.shear.electric = 'v*z^2'",
                           "u.range = [0, 0.1]\nv.range = [0, 1]\naccuracy = 1e-6\nlmax = 4")) ==
             "ceiling");
  BOOST_TEST(ending(evolve("kind = 'exact_data'\nfamily = 'schwarzschild'\nmass = "
                           "0\ncosmological_constant = -3\nradius = 1",
                           "u.range = [0, 0.2]\nv.range = [0, 1]\naccuracy = 1e-6")) == "boundary");
}

BOOST_AUTO_TEST_CASE(errors_that_are_magnified_at_a_horizon_trap_no_sphere) {
  const Ran ran = cold(evolve("kind = 'exact_data'\nfamily = 'kruskal'",
                              "u.range = [-1, 0]\nv.range = [1, 1e4]\naccuracy = 1e-5") +
                       "[stage.t]\nkind = 'trapped'\nsolution = 's'\n");
  BOOST_TEST(ran.at("t.found") == false);
}

BOOST_AUTO_TEST_CASE(a_map_of_a_magnified_error_is_solved_again) {
  const Ran ran =
      cold(interior + "[stage.m]\nkind = 'map'\nsolution = 's'\nquantity = 'hawking_mass'\n");
  BOOST_TEST(std::abs(ran["m.min"] - 0.282055) <= bar(ran, "m.min") + 1e-6);
  BOOST_TEST(bar(ran, "m.min") < 0.1);
}

BOOST_AUTO_TEST_CASE(a_search_has_a_bar_by_default) {
  const Ran ran = cold("params.p = 1\n" +
                       evolve("kind = 'exact_data'\nfamily = 'roberts'\np = 'p'",
                              "u.range = [-1, -0.5]\nv.range = [0, 0.5]\naccuracy = 1e-7") +
                       probe("[[-0.5, 0.5]]") +
                       "[search]\nparam = 'p'\nrange = [0.5, 1.5]\nresult = "
                       "'p.sections.0.areal_radius'\ncrosses = 0.8\n");
  const Json& found = ran.results["search"];
  BOOST_TEST(std::abs(found["value"].get<double>() - 1.2) <= found["error"].get<double>());
  BOOST_TEST(found["error"] < 1e-5);
  BOOST_TEST(ran.warnings == "");
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace
}  // namespace nullflow::testing
