#include "nodes/solver/stages/solve_domains.hpp"

#include "engine/stage/rung.hpp"
#include "engine/support/build_info.hpp"
#include "nodes/solver/charts/approach.hpp"
#include "nodes/solver/charts/open_domain.hpp"
#include "nodes/solver/march/centre_domain.hpp"
#include "nodes/solver/march/rectangle.hpp"
#include "nodes/solver/stages/accuracy_settings.hpp"
#include "nodes/solver/stages/grid_settings.hpp"
#include "nodes/solver/stages/open_range.hpp"
#include "nodes/solver/stages/peeling.hpp"
#include "nodes/solver/stages/refined_solution.hpp"
#include "nodes/solver/stages/summary.hpp"

namespace nullflow {
namespace {

using Decoration = std::function<Figure(Figure)>;

NodeType summary_node() { return {"evolve", code_fingerprint("nodes/solver/stages")}; }

SolvedDomains solve_on_grids(Stage& stage, const std::vector<Domain>& domains,
                             const Decoration& decorated) {
  const auto& data = stage.input<CharacteristicData>("data");
  stage.accuracy = 0;
  const Iteration iteration = read_iteration(stage.settings, stage.is_finer());
  SolvedDomains solved{{iteration.angular, {}, data.exact}, {}};
  std::size_t cells = 0;
  for (const Domain& domain : domains) {
    solved.solution.patches.push_back(
        read_patch(stage.settings, iteration, finer_axis(domain.u, stage.is_finer()),
                   finer_axis(domain.v, stage.is_finer()), domain.boundary, cells));
  }
  PatchPorts all;
  for (Patch& patch : solved.solution.patches) {
    const PatchPorts ports = add_patch(stage.scope, data, iteration, patch);
    std::ranges::copy(ports.summaries, std::back_inserter(all.summaries));
    std::ranges::copy(ports.losses, std::back_inserter(all.losses));
    std::ranges::transform(ports.summaries, std::back_inserter(solved.shares.emplace_back()),
                           &Port<TileSummary>::slot);
    std::ranges::copy(solved.shares.back(), std::back_inserter(stage.tiles));
  }
  solved.summary =
      stage.scope.add(summary_node(), summarise,
                      summary_request(stage.settings, decorated(domain_figure(solved.solution))),
                      all.summaries, all.losses);
  return solved;
}

Port<Mesh> add_domain(const Stage& stage, const Domain& domain, ResolutionPolicy policy) {
  const auto& data = stage.input<CharacteristicData>("data");
  policy.refinement.boundary = domain.boundary;
  if (data.centre)
    return add_centre_domain(stage.scope,
                             {*data.centre, policy, domain.v, domain.u.back().upper, domain.wall});
  if (domain.approach)
    return add_approach(stage.scope,
                        {data.source.value(), policy, domain.u, domain.v, *domain.approach});
  if (!domain.is_open()) return add_rectangle(stage.scope, data, policy, domain.u, domain.v);
  return add_open_domain(stage.scope, {data.source.value(), policy, domain.u, domain.v,
                                       domain.open_v, domain.follow_until, domain.round_sections});
}

/// The refined solution on one rung of the ladder.
struct RungSolution {
  Solution solution;
  int rung = 0;
  std::vector<Mesh> meshes = {};  ///< With only their first tiles. Empty while they are not known.
  double least_side = 0;
  std::string peeling_warning = {};

  [[nodiscard]] Endings endings() const { return {solution, meshes, least_side}; }
};

void settle_meshes(Stage& stage, const std::vector<Domain>& domains, const ResolutionPolicy& policy,
                   RungSolution& made) {
  const bool is_for_later = made.rung != stage.rung();
  Ports<Mesh> ports;
  for (const Domain& domain : domains) ports.push_back(add_domain(stage, domain, policy));
  const std::optional<Ports<Mesh>> known = stage.settled(ports);
  made.meshes.clear();
  if (!known) return;
  for (std::size_t k = 0; k < domains.size(); ++k) {
    const std::shared_ptr<const Mesh> mesh = (*known)[k].load();
    made.solution.patches[k] = refined_patch(closed_domain(domains[k], mesh->reach), *mesh);
    made.meshes.push_back({{}, mesh->endings, mesh->statistics, mesh->reach});
    if (!mesh->tiles.empty()) made.meshes.back().tiles = {mesh->tiles[0]};
    if (is_for_later) stage.kept.push_back((*known)[k].slot());
  }
  made.least_side = policy.least_side;
  settle_solution(made.solution, made.meshes);
}

RungSolution solve_rung(Stage& stage, const std::vector<Domain>& domains, int rung) {
  const auto& data = stage.input<CharacteristicData>("data");
  const double accuracy = accuracy_at_rung(stage.accuracy, rung);
  // Later charts have coordinates of their own, in which the exact solution is not known.
  RungSolution made{{{}, {}, domains[0].follow_until ? std::any() : data.exact, accuracy}, rung};
  Solution& solution = made.solution;
  solution.matter = data.matter;
  solution.has_open_v = domains[0].open_v;
  std::size_t cells = 0;
  for (const Domain& domain : domains) {
    count_cells(stage.settings, domain.u, domain.v, cells);
    solution.patches.push_back(provisional_patch(domain.u, domain.v, domain.boundary));
    if (domain.has_centre) solution.patches.back().breadth = HUGE_VAL;
  }
  settle_meshes(stage, domains, read_policy(stage, accuracy, rung), made);
  if (made.meshes.empty() || solution.patches[0].parts.empty()) return made;
  if (solution.has_centre()) return made;
  const std::shared_ptr<const double> gain = stage.settled(add_peeling_gain(stage.scope, solution));
  if (!gain) return {std::move(solution)};
  // Only in spherical symmetry is a second solve cheap enough to make unasked.
  const double tighter =
      solution.angular.basis.lmax == 0 ? accuracy_despite(*gain, accuracy) : accuracy;
  if (tighter < accuracy) {
    settle_meshes(stage, domains, read_policy(stage, tighter, rung), made);
    for (Mesh& mesh : made.meshes) {
      if (mesh.statistics.shortfall < accuracy) mesh.statistics.shortfall = 0;
    }
  }
  // Exact data have every digit of a tiny expansion, and the seed of a spherical rectangle keeps
  // them.
  const bool keeps_digits =
      solution.exact.has_value() && solution.angular.basis.lmax == 0 && !domains[0].boundary;
  if (!keeps_digits) made.peeling_warning = peeling_warning(*gain, tighter, accuracy);
  return made;
}

SolvedDomains solve_to_accuracy(Stage& stage, const std::vector<Domain>& domains,
                                const Decoration& decorated) {
  stage.accuracy = read_accuracy(stage.settings);
  RungSolution own = solve_rung(stage, domains, stage.rung());
  Solution& solution = own.solution;
  if (own.meshes.empty()) return {std::move(solution), {}};
  Endings endings = own.endings();
  if (stage.rung() == 0 && stage.is_checked() && endings.has_singularity()) {
    const RungSolution looser = solve_rung(stage, domains, -1);
    if (looser.meshes.empty()) return {std::move(solution), {}};
    endings.confirm_by(looser.endings());
  }
  solution.ending = endings.text();
  if (solution.patches[0].parts.empty())
    throw StageFailure(
        "", "no part of the range can be solved: " + solution.ending + ". " + endings.remedy());
  stage.has_shared_error = stage.has_shared_error || solution.angular.basis.lmax > 0;

  Outcome outcome = refined_outcome(solution, own.meshes, endings);
  outcome.figures.front() = decorated(std::move(outcome.figures.front()));
  report_chain(domains[0], own.meshes[0].reach, solution, outcome);
  if (!own.peeling_warning.empty()) outcome.warnings.push_back({"accuracy", own.peeling_warning});
  for (const Patch& patch : solution.patches) {
    for (const Patch::Part& part : patch.parts) stage.tiles.push_back(part.tile.slot());
  }
  return {std::move(solution), stage.scope.constant(summary_node(), std::move(outcome))};
}

}  // namespace

SolvedDomains solve_domains(Stage& stage, const std::vector<Domain>& domains,
                            const Decoration& decorated) {
  if (stage.input<CharacteristicData>("data").centre && !domains[0].has_centre)
    stage.settings.refuse("data", "these data have a centre, which only an evolve stage can solve");
  return (asks_for_accuracy(stage.settings) ? solve_to_accuracy : solve_on_grids)(stage, domains,
                                                                                  decorated);
}

}  // namespace nullflow
