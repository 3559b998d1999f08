#include <fmt/format.h>

#include <cereal/cereal.hpp>  // Defines the macros that the next header uses.
#include <cereal/types/complex.hpp>

#include "engine/stage/outcome.hpp"
#include "engine/stage/stage.hpp"
#include "engine/support/build_info.hpp"
#include "engine/support/errors.hpp"
#include "nodes/output/kinds.hpp"
#include "nodes/output/ringdown.hpp"
#include "nodes/output/standard_modes.hpp"
#include "nodes/solution/solution.hpp"

namespace nullflow {
namespace {

using ModeSeries = std::vector<std::complex<double>>;

struct ModeRequest {
  int field = 0;
  int l = 0;
  int m = 0;
  bool trace = false;
  std::vector<Event> events;
  NULLFLOW_MEMBERS(field, l, m, trace, events)
};

struct FitRequest {
  std::size_t first = 0;  ///< The samples to fit; none if there is no fit.
  std::size_t count = 0;
  int terms = 0;
  NULLFLOW_MEMBERS(first, count, terms)
};

double time_of(const Event& event) { return event.u + event.v; }

ModeSeries sample_mode(const ModeRequest& request, const Tile& tile) {
  Tile one{tile.grid, {}};
  one.fields[request.field] = tile.fields[request.field];
  ModeSeries series;
  for (const Event& at : request.events)
    series.push_back(
        standard_mode(one.at(at)[request.field], 0, request.l, request.m, request.trace));
  return series;
}

Outcome modes_outcome(const std::pair<ModeRequest, FitRequest>& given,
                      const Inputs<ModeSeries>& stretches) {
  using Style = Figure::Layer::Style;
  const ModeRequest& request = given.first;
  const FitRequest& window = given.second;
  ModeSeries series;
  for (std::size_t k = 0; k < stretches.size(); ++k)
    std::ranges::copy(*stretches[k], std::back_inserter(series));
  const bool timed = time_of(request.events.front()) != time_of(request.events.back());
  const auto abscissa = [&](std::size_t k) {
    return timed ? time_of(request.events[k]) : request.events[k].v - request.events[k].u;
  };
  const std::string title = fmt::format("The mode (l, m) = ({}, {}) of {}", request.l, request.m,
                                        Fields::info.at(request.field).name);
  Figure parts{"series",
               title,
               {timed ? "t = u + v" : "v − u"},
               {"coefficient"},
               {{Style::line, "real part"}, {Style::line, "imaginary part"}}};
  Figure decay{"ringdown",
               title,
               parts.x,
               {"absolute value", Figure::Scale::Kind::logarithmic},
               {{Style::line, "solution"}}};

  Outcome outcome;
  if (window.count > 0) {
    const auto first = series.begin() + static_cast<std::ptrdiff_t>(window.first);
    const std::optional<RingdownFit> fit =
        fit_ringdown({first, first + static_cast<std::ptrdiff_t>(window.count)},
                     abscissa(1) - abscissa(0), window.terms);
    if (!fit)
      throw ComputeError(
          "this mode does not oscillate after ringdown.after; check field, l and m, or fit an "
          "earlier stretch");
    outcome.results = {
        {"frequency", {{"real", fit->frequency.real()}, {"imag", fit->frequency.imag()}}},
        {"misfit", fit->misfit}};
    if (fit->misfit > 1e-3) {
      outcome.warnings.push_back(
          {"ringdown", fmt::format("the fit leaves {:.1e} of the signal unexplained; start it "
                                   "later, or raise ringdown.terms",
                                   fit->misfit)});
    }
    Figure::Layer& layer = decay.layers.emplace_back(Figure::Layer{
        Style::dashed,
        fmt::format("fit, ω = {:.6f} {:+.6f}i", fit->frequency.real(), fit->frequency.imag())});
    for (std::size_t k = 0; k < window.count; ++k)
      layer.add(abscissa(window.first + k), std::abs(fit->fitted[k]));
  }
  const double peak =
      std::abs(std::ranges::max(series, {}, [](std::complex<double> z) { return std::abs(z); }));
  for (std::size_t k = 0; k < series.size(); ++k) {
    const Event& at = request.events[k];
    outcome.results["series"].push_back({{"t", time_of(at)},
                                         {"u", at.u},
                                         {"v", at.v},
                                         {"real", series[k].real()},
                                         {"imag", series[k].imag()}});
    parts.layers[0].add(abscissa(k), series[k].real());
    parts.layers[1].add(abscissa(k), series[k].imag());
    decay.layers[0].add(abscissa(k), std::abs(series[k]) > 1e-12 * peak ? std::abs(series[k]) : 0);
  }
  outcome.figures = {parts};
  if (window.count > 0) outcome.figures.push_back(decay);
  return outcome;
}

ModeRequest read_mode(const Settings& settings, const Basis& basis) {
  ModeRequest request{Fields::index_of(settings["field"].word()),
                      settings["l"].integer(),
                      settings["m"].integer(),
                      false,
                      {}};
  const int rank = Fields::info.at(request.field).rank;
  if (rank != 2 && settings.has("part"))
    settings.refuse("part", "only a tensor has parts; remove this key");
  request.trace = rank == 2 && settings["part"].word() == "trace";
  const int spin = request.trace ? 0 : rank;
  if (request.l < spin || request.l > basis.lmax) {
    settings.refuse(
        "l", fmt::format("this field has modes from l = {} to lmax = {}; choose one of those{}",
                         spin, basis.lmax, spin == 2 ? R"(, or part = "trace")" : ""));
  }
  if (std::abs(request.m) > std::min(request.l, basis.mmax))
    settings.refuse(
        "m", fmt::format("|m| can be at most {} here; lower it", std::min(request.l, basis.mmax)));
  const std::vector<double> from = settings["from"].numbers();
  const std::vector<double> to = settings["to"].numbers();
  if (from == to) settings.refuse("to", "the line has no length; make it differ from `from`");
  const int samples = settings["samples"].integer();
  for (int k = 0; k < samples; ++k)
    request.events.push_back({std::lerp(from[0], to[0], k / (samples - 1.0)),
                              std::lerp(from[1], to[1], k / (samples - 1.0))});
  return request;
}

FitRequest read_fit(const Settings& settings, const std::vector<Event>& events) {
  if (!settings.has("ringdown")) return {};
  if (time_of(events.back()) <= time_of(events.front()))
    settings.refuse("to",
                    "a ringdown fit needs t = u + v to grow along the line; swap or move its ends");
  const auto first =
      std::ranges::lower_bound(events, settings["ringdown.after"].number(), {}, time_of);
  const auto last = std::ranges::upper_bound(
      events, settings.has("ringdown.before") ? settings["ringdown.before"].number() : HUGE_VAL, {},
      time_of);
  const int terms = settings["ringdown.terms"].integer();
  if (last - first < 2 * terms + 2) {
    settings.refuse("ringdown.after",
                    fmt::format("t runs from {} to {}, which leaves {} samples to fit where {} are "
                                "needed; start earlier, or raise samples",
                                time_of(events.front()), time_of(events.back()),
                                std::max<std::ptrdiff_t>(0, last - first), 2 * terms + 2));
  }
  return {static_cast<std::size_t>(first - events.begin()), static_cast<std::size_t>(last - first),
          terms};
}

void build_modes(Stage& stage) {
  const auto& solution = stage.input<Solution>("solution");
  const ModeRequest request = read_mode(stage.settings, solution.angular.basis);
  std::ignore = solution.tile_at(request.events.front(), stage.settings, "from");
  std::ignore = solution.tile_at(request.events.back(), stage.settings, "to");
  const std::string_view code = code_fingerprint("nodes/output");
  Ports<ModeSeries> stretches;
  for (auto next = request.events.begin(); next != request.events.end();) {
    const Port<Tile>& tile = solution.tile_at(*next, stage.settings, "to");
    ModeRequest stretch{request.field, request.l, request.m, request.trace, {}};
    while (next != request.events.end() && &solution.tile_at(*next, stage.settings, "to") == &tile)
      stretch.events.push_back(*next++);
    stretches.push_back(stage.scope.add({"mode_in_tile", code}, sample_mode, stretch, tile));
  }
  stage.outcome =
      stage.scope.add({"modes", code}, modes_outcome,
                      std::pair(request, read_fit(stage.settings, request.events)), stretches);
}

}  // namespace

StageKind modes_kind() {
  return {
      "modes",
      "One harmonic coefficient of a field along a straight line in (u, v), with a ringdown fit",
      "",
      code_fingerprint("nodes/output"),
      {solution_key(), Key::choice("field", Fields::names(), "The stored field"),
       Key::choice("part", {"trace_free", "trace"},
                   "For a tensor: its spin-2 part, or half its round trace")
           .by_default("trace_free"),
       Key::integer("l", 0, 128, "The degree"),
       Key::integer("m", -128, 128, "The order").by_default(0),
       Key::number("from", "The first [u, v]").list(2),
       Key::number("to", "The last [u, v]").list(2),
       Key::integer("samples", 2, 100'000, "Evenly spaced points").by_default(201),
       Key::number("ringdown.after", "Fit damped exponentials from this t = u + v on")
           .optional("no fit"),
       Key::number("ringdown.before", "And up to this t").optional("the end"),
       Key::integer("ringdown.terms", 2, 40,
                    "The most exponentials to fit; an oscillation takes two")
           .by_default(10)},
      {{"frequency.real", "Re ω of the strongest oscillation exp(−iωt)"},
       {"frequency.imag", "Im ω, negative for decay"},
       {"misfit", "The fraction of the fitted stretch that the fit leaves unexplained"},
       {"series[].*", "t, u, v, and the real and imag parts of the coefficient"}},
      build_modes};
}

}  // namespace nullflow
