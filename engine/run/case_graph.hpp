#pragma once

#include <deque>

#include "engine/pipeline/pipeline.hpp"
#include "engine/stage/stage.hpp"

namespace nullflow {

/// One for each stage of a pipeline, shared by its cases.
using Accounts = std::vector<std::shared_ptr<Account>>;
Accounts new_accounts(const Pipeline& pipeline);

/// A stage and all that it reads, directly or not, in reading order; or every stage.
std::vector<std::size_t> select_stages(const Pipeline& pipeline,
                                       const std::optional<std::string>& only);

/// The values of [search] in one case.
struct SearchSettings {
  double lower = 0;
  double upper = 0;
  double level = 0;
  double tolerance = 0;
};

/// One case of a pipeline, checked and built into nodes. Throws InputError.
class CaseGraph {
 public:
  /// A searched parameter takes the value `searched`, or else the start of its range.
  CaseGraph(const Pipeline& pipeline, std::size_t index, const Accounts& accounts,
            std::optional<double> searched = {});
  CaseGraph(const CaseGraph&) = delete;
  CaseGraph& operator=(const CaseGraph&) = delete;

  /// Lets go of the ports that stages offered each other, so that a value is freed after its last
  /// reader.
  void release_products();

  /// The slots that must settle for these stages to report.
  [[nodiscard]] Slots targets(const std::vector<std::size_t>& selected) const;
  /// Every constant parameter, and the text of any other that varies between cases.
  [[nodiscard]] nlohmann::ordered_json parameter_values() const;
  /// "pulse = 2, lmax = 8": the parameters that vary.
  [[nodiscard]] std::string label() const;
  /// The document with the defaults that were used filled in. Those that a kind works out from
  /// other keys can differ between cases, and are filled in only if there is one.
  [[nodiscard]] Document resolved() const;

 private:
  Bindings bind(std::optional<double> searched);
  void build_stages(const Accounts& accounts);

  const Pipeline& pipeline_;
  Entry searched_entry_;

 public:
  const std::size_t index;
  SearchSettings search;
  std::vector<Expectation> search_expectations;
  Parameters parameters;
  Graph graph;
  std::deque<Stage> stages;
  std::vector<std::vector<Expectation>> expectations;
};

}  // namespace nullflow
