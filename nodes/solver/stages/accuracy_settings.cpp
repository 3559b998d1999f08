#include "nodes/solver/stages/accuracy_settings.hpp"

#include <numbers>

#include "nodes/physics/solution/trapping.hpp"
#include "nodes/solver/stages/grid_settings.hpp"

namespace nullflow {
namespace {

constexpr double default_accuracy = 1e-8;
/// No multiple of the golden section is a whole number, so no two rungs share a cut.
constexpr double cut_octaves_per_rung = std::numbers::phi - 1;

/// Rungs 0 and −1 take steps 0 and 1, in an order that alternates from one decade of the accuracy
/// to the next. So a run with ten times the accuracy has already solved rung −1.
int cut_steps(double asked, int rung) {
  if (rung > 0) return rung + 1;
  // No round number, nor √10 times one, lies near the start of a decade.
  constexpr double offset = 0.25;
  return std::abs(static_cast<int>(std::floor(std::log10(asked) + offset)) - rung) % 2;
}

}  // namespace

void add_accuracy_keys(std::vector<Key>& keys) {
  keys.insert(keys.end(), {Key::number("accuracy",
                                       "Choose tiles, degrees and sweeps so that each result meets "
                                       "its target, a multiple of this, or is marked unverified")
                               .positive(0.1)
                               .optional("1e-8 if lmax and both degrees are left out too"),
                           Key::number("stop.radius",
                                       "With accuracy: give up the future of any place where the "
                                       "local areal radius is below this")
                               .positive()
                               .optional(),
                           Key::number("stop.size",
                                       "With accuracy: the side of the least spherical tile at a "
                                       "singularity, as a fraction of the range")
                               .positive(1)
                               .optional("1/512, or 1/65536 with stop.radius")});
}

bool asks_for_accuracy(const Settings& settings) {
  return settings.has("accuracy") ||
         !(settings.has("lmax") || settings.has("u.degree") || settings.has("v.degree"));
}

double read_accuracy(const Settings& settings) {
  return settings.number_or("accuracy", default_accuracy);
}

ResolutionPolicy read_policy(const Stage& stage, double accuracy, int rung) {
  const Settings& settings = stage.settings;
  for (const char* key :
       {"work", "points", "tile", "sweeps", "max_sweeps", "relaxation", "seed", "warn"}) {
    if (settings.has(key))
      settings.refuse(key,
                      "it belongs to a fixed grid, and accuracy chooses its own; remove this key, "
                      "or give lmax, u.degree and v.degree and no accuracy");
  }
  ResolutionPolicy chosen{Refinement::to(accuracy)};
  chosen.cut_unit =
      std::exp2(std::remainder(cut_steps(stage.accuracy, rung) * cut_octaves_per_rung, 1));
  Refinement& refinement = chosen.refinement;
  const auto& data = stage.input<CharacteristicData>("data");
  refinement.couplings = data.matter.couplings;
  for (int& degree : refinement.highest_degrees)
    degree += data.centre ? policy::spherical_extra_degrees : 0;
  if (settings.has("tolerance"))
    refinement.sweep_tolerance =
        std::min(refinement.sweep_tolerance, settings["tolerance"].number());
  for (const int axis : {0, 1}) {
    const std::string key = axis == 0 ? "u.degree" : "v.degree";
    if (!settings.has(key)) continue;
    if (settings[key].integer() < 4 || settings[key].integer() > 32)
      settings.refuse(key,
                      "with accuracy it is the highest degree of a tile, from 4 to 32; change it, "
                      "or leave it out");
    refinement.highest_degrees.at(axis) = refinement.spherical_degrees.at(axis) =
        settings[key].integer();
  }
  if (settings.has("lmax")) {
    refinement.ceiling.lmax = settings["lmax"].integer();
    refinement.most_modes = (highest_lmax + 1) * (highest_lmax + 1);
  }
  if (settings.has("mmax")) refinement.ceiling.mmax = settings["mmax"].integer();
  if (settings.has("stop.radius")) {
    refinement.stop_radius = settings["stop.radius"].number();
    chosen.least_side = policy::least_side_with_stop;
  }
  if (settings.has("stop.trapped") && settings["stop.trapped"].flag())
    refinement.stop_trapping = 2 * sure_trapping(accuracy);
  if (settings.has("stop.size")) chosen.least_side = settings["stop.size"].number();
  if (rung > 0) {
    refinement.spare_degrees = 1;
    refinement.sweep_tolerance = std::min(
        refinement.sweep_tolerance, std::max(policy::finer_sweep_share * refinement.sweep_tolerance,
                                             policy::sweep_share * policy::best_accuracy));
    for (int& degree : refinement.highest_degrees) degree += 1;
    for (int& degree : refinement.spherical_degrees) degree += 1;
    refinement.ceiling = {finer_lmax(refinement.ceiling.lmax), finer_lmax(refinement.ceiling.mmax)};
    refinement.most_modes *= 2;
  }
  return chosen;
}

}  // namespace nullflow
