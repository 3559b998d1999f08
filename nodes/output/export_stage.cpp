#include <set>

#include "engine/support/build_info.hpp"
#include "nodes/output/export.hpp"
#include "nodes/output/kinds.hpp"

namespace nullflow {
namespace {

ExportRequest read_export(const Settings& settings, const AngularGrid& angular) {
  std::set<int> fields;
  for (const std::string& name : settings["fields"].words()) {
    for (int k = 0; k < Fields::count; ++k) {
      if (name == "all" || name == Fields::info.at(k).name) fields.insert(k);
    }
  }
  const int lmax = angular.basis.lmax;
  const int degree =
      static_cast<int>(settings.number_or("degree", std::max({angular.work, lmax * 3 / 2 + 1, 4})));
  if (degree < lmax)
    settings.refuse("degree", "it is below the solution's lmax; give at least that");
  return {{fields.begin(), fields.end()}, degree, settings["values"].flag()};
}

/// From the corner to the far end of the widest patch.
std::vector<Event> diagonal_sections(const Solution& solution) {
  constexpr int steps = 4;
  const Patch& widest = solution.patches.back();
  const Event corner = solution.corner();
  std::vector<Event> events;
  for (int k = 0; k <= steps; ++k) {
    const double u = std::lerp(corner.u, widest.u.back().upper, 1.0 * k / steps);
    events.push_back({u, std::lerp(corner.v, widest.top(u), 1.0 * k / steps)});
  }
  return events;
}

template <class T>
void add_slots(Slots& slots, const Ports<T>& ports) {
  std::ranges::transform(ports, std::back_inserter(slots), &Port<T>::slot);
}

void build_export(Stage& stage) {
  const Settings& settings = stage.settings;
  const auto& solution = stage.input<Solution>("solution");
  const ExportRequest request = read_export(settings, solution.angular);
  Ports<Surface> horizons;
  for (const std::string& name : settings["horizons"].words())
    std::ranges::copy(stage.product_of<Ports<Surface>>(name), std::back_inserter(horizons));
  // The pipeline, which is part of every delivery's identity, holds the settings.
  const std::string identity(code_fingerprint("nodes/output"));

  if (settings["format"].word() == "hdf5") {
    if (settings.has("at"))
      settings.refuse("at", R"(HDF5 takes every node; remove this key, or set format = "vtk")");
    const auto write = [=](const Path& path, const Delivery::Provenance& provenance) {
      write_hdf5(path, request, solution, horizons, provenance);
    };
    Slots& inputs = stage.deliveries.emplace_back(Delivery{".h5", identity, {}, write}).inputs;
    for (const Patch& patch : solution.patches) {
      for (const Patch::Part& part : patch.parts) inputs.push_back(part.tile.slot());
    }
    add_slots(inputs, horizons);
    return;
  }
  const std::vector<Event> events =
      settings.has("at") ? events_of(settings["at"]) : diagonal_sections(solution);
  Ports<Tile> tiles;
  for (const Event& at : events) tiles.push_back(solution.tile_at(at, settings, "at"));
  const auto write_sections = [=](const Path& path, const Delivery::Provenance&) {
    write_vtk_sections(path, request, events, tiles);
  };
  add_slots(
      stage.deliveries.emplace_back(Delivery{".sections.vtp", identity, {}, write_sections}).inputs,
      tiles);
  if (horizons.empty()) return;
  const auto write_horizons = [=](const Path& path, const Delivery::Provenance&) {
    write_vtk_horizons(path, request, horizons);
  };
  add_slots(
      stage.deliveries.emplace_back(Delivery{".horizons.vtp", identity, {}, write_horizons}).inputs,
      horizons);
}

}  // namespace

StageKind export_kind() {
  std::vector<Setting> four_metric(4);
  std::ranges::transform(std::array{"metric", "shift", "log_lapse", "scalar"}, four_metric.begin(),
                         [](const char* name) { return Setting{std::string(name)}; });
  Setting yes;
  yes.value = true;
  return {
      "export",
      "Writes a solution and its horizons as HDF5, or as VTK for ParaView",
      "",
      code_fingerprint("nodes/output"),
      {solution_key(), Key::choice("format", {"hdf5", "vtk"}, "The file format").by_default("hdf5"),
       Key::choice("fields", Fields::names(), "The stored fields to write")
           .or_word("all")
           .list()
           .or_single()
           .by_default(Setting{four_metric}),
       Key::stage("horizons", "horizon", "The stages whose surfaces to write")
           .list()
           .or_single()
           .by_default_siblings(),
       Key::flag("values", "HDF5: write values on the sphere as well as coefficients")
           .by_default(yes),
       Key::integer("degree", 1, 264, "The degree of the grid on the sphere")
           .optional("the solution's work degree"),
       Key::number("at", "VTK: the sections [u, v] to write")
           .list(2)
           .list()
           .optional("five along the diagonal")},
      {{"files[]", "The files written, relative to the output folder"}},
      build_export};
}

}  // namespace nullflow
