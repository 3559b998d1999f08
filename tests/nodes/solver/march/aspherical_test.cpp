#include "engine/support/text.hpp"
#include "tests/nodes/solver/march/refined.hpp"

namespace nullflow::testing {

BOOST_FIXTURE_TEST_SUITE(refine_aspherical_long, PhysicsRunner)

std::string random_data(Random& random) {
  const auto angles = [&](double size) {
    std::string sum = "0";
    for (const char* term : {"x", "y*z", "x*z", "x^2", "x*y*z"})
      sum += fmt::format(" + {:.4f}*{}", random.between(-size, size), term);
    return "(" + sum + ")";
  };
  const auto wave = [&](const char* along, double size) {
    const double frequency = random.between(2, 10);
    const double phase = random.between(0, 3);
    return fmt::format("\"sin({:.3f}*{} + {:.3f})*{}\"\n", frequency, along, phase, angles(size));
  };
  std::string keys;
  for (const auto& [key, size] : {std::pair("outgoing.shear.electric", 0.06),
                                  {"outgoing.shear.magnetic", 0.06},
                                  {"outgoing.scalar_rate", 0.4},
                                  {"incoming.shear.electric", 0.04},
                                  {"incoming.scalar_rate", 0.2},
                                  {"incoming.shift.magnetic", 0.05}})
    keys += fmt::format("{} = {}", key, wave(key[0] == 'o' ? "v" : "u", size));
  return free_keys(keys);
}

BOOST_AUTO_TEST_CASE(random_data_with_no_symmetry_agree_with_a_fine_fixed_grid) {
  Random random;
  const std::string text = grid_free(random_data(random), "-1, -0.85", "0, 0.15") +
                           probe_stage("[-0.85, 0.15], [-0.93, 0.04], [-0.87, 0]");
  const Ran truth = cold(replaced(text, "accuracy = \"accuracy\"",
                                  "lmax = 22\ntolerance = 1e-13\nu.degree = 13\nv.degree = 13"));
  double sweeps = 0;
  for (const double accuracy : {1e-4, 1e-7, 1e-11}) {
    const Ran ran = cold(text, to_accuracy(accuracy));
    BOOST_TEST(ran.warnings == "");
    double worst = 0;
    for (const char* section : {"0", "1", "2"}) {
      for (const char* name :
           {"areal_radius", "hawking_mass", "shear_l2", "shear_max", "incoming_shear_l2",
            "torsion_l2", "scalar_mean", "log_lapse_mean", "theta_plus.max", "theta_minus.min"}) {
        const std::string path = fmt::format("p.sections.{}.{}", section, name);
        worst = std::max(worst,
                         std::abs(ran[path] - truth[path]) / std::max(1.0, std::abs(truth[path])));
      }
    }
    BOOST_TEST(worst < accuracy);
    BOOST_TEST(worst > 1e-4 * accuracy);  // the comparison can see an error
    const double all_sweeps = ran["s.sweeps_total"] + ran["s.sweeps_coarse"];
    BOOST_TEST(std::exchange(sweeps, all_sweeps) < all_sweeps);
  }
}

BOOST_AUTO_TEST_CASE(kerr_is_within_the_accuracy_upright_and_tilted) {
  const std::string kerr =
      grid_free(exact_keys("family = \"kerr\"\nspin = 0.9\nradius = 4\nat = 1.5"), "-1, -0.5",
                "0, 0.5") +
      error_stage;
  for (const double accuracy : {1e-4, 1e-11}) {
    for (const char* tilt : {"stage.data.tilt=0", "stage.data.tilt=0.6"}) {
      const Ran ran = cold(kerr, {to_accuracy(accuracy)[0], tilt});
      BOOST_TEST(ran["e.relative_max"] < accuracy, tilt);
      BOOST_TEST(ran.warnings == "");
    }
  }
}

BOOST_AUTO_TEST_CASE(symmetry_is_found_however_it_is_written) {
  const std::string text =
      grid_free(free_keys(""), "-1, -0.8", "0, 0.2") + probe_stage("[-0.8, 0.2]");
  BOOST_TEST(cold(text, {"stage.data.outgoing.scalar_rate=v*(x^2 + y^2 + z^2)"})["s.lmax_max"] ==
             0);
  // A ceiling of 0 on the orders is reached unless the symmetry is seen.
  const Ran axial =
      cold(text, {"stage.data.outgoing.shear.electric=v*(x^2 + y^2)", "stage.s.mmax=0"});
  BOOST_TEST(axial.at("s.complete") == true);
  BOOST_TEST(axial.bytes == cold(text, {"stage.data.outgoing.shear.electric=v*(x^2 + y^2)"}).bytes);
  BOOST_TEST(
      mentions(cold(text, {"stage.data.outgoing.shear.electric=x^2", "stage.s.mmax=0"}).errors,
               {"no part of the range", "ceiling", "mmax"}));
}

BOOST_AUTO_TEST_CASE(a_stiff_tile_at_its_rounding_floor_is_solved_at_any_amplitude_of_a_wave) {
  const std::string text = R"toml([params]
A = 1
[stage]
kerr = { kind = "exact_data", family = "kerr", spin = 0.7, radius = 2.5 }
data = { kind = "free_data", background = "kerr", outgoing.shear.electric = "A*v*sin(v)*x*y" }
[stage.s]
kind = "evolve"
data = "data"
lmax = 12
mmax = 2
u = { range = [0, 8], elements = 2, degree = 12 }
v = { range = [0, 8], elements = 2, degree = 13 }
)toml";
  for (const char* amplitude : {"A=1e-5", "A=1e-8"}) {
    const Ran plain = cold(text, {amplitude, "stage.s.seed=paper"});
    BOOST_TEST(plain.errors == "");
    BOOST_TEST(plain["s.stalled"] > 0);
    // Corrected sweeps do not amplify the rounding as much.
    BOOST_TEST(cold(text, {amplitude})["s.stalled"] == 0);
  }
}

BOOST_AUTO_TEST_CASE(a_high_harmonic_and_a_weak_and_narrow_cap_are_not_missed) {
  const std::string text =
      grid_free(free_keys(""), "-1, -0.999", "0, 0.01") + probe_stage("[-1, 0.01]");
  BOOST_TEST(cold(text, {"stage.data.outgoing.scalar_rate=1e-9*cos(30*z)",
                         "accuracy=1e-5"})["s.lmax_max"] >= 30);
  // The mean of exp(k(z − 1)) is 1/2k.
  const Ran cap =
      cold(text, {"stage.data.outgoing.scalar_rate=1e-6*exp(300*(z - 1))", "accuracy=1e-5"});
  BOOST_TEST(std::abs(cap["p.sections.0.scalar_mean"] / (1e-8 / 600) - 1) < 1e-5);
  BOOST_TEST(cap["s.lmax_max"] > 60);
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace nullflow::testing
