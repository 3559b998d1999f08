#include "engine/run/case_graph.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "engine/pipeline/document.hpp"
#include "engine/support/errors.hpp"
#include "engine/support/json.hpp"
#include "engine/support/text.hpp"

namespace nullflow {
namespace {

SearchSettings read_search_settings(const Entry& table, Parameters& parameters) {
  const auto number = [&](const char* key, double fallback) {
    return table.find(key) != nullptr
               ? parameters.number(*table.find(key), fmt::format("search.{}", key))
               : fallback;
  };
  const Entry& range = *table.find("range");
  SearchSettings search{parameters.number(range.items[0], "search.range"),
                        parameters.number(range.items[1], "search.range"), number("crosses", 0), 0};
  if (search.lower >= search.upper)
    parameters.document().refuse(range, "search.range",
                                 "the range must increase; write [lower, upper]");
  search.tolerance = number("tolerance", 1e-8 * (search.upper - search.lower));
  if (search.tolerance <= 0)
    parameters.document().refuse(*table.find("tolerance"), "search.tolerance",
                                 "expected a number above 0");
  return search;
}

}  // namespace

Accounts new_accounts(const Pipeline& pipeline) {
  Accounts accounts;
  for (const StageEntry& stage : pipeline.stages())
    accounts.emplace_back(std::make_shared<Account>())->stage = stage.name;
  return accounts;
}

std::vector<std::size_t> select_stages(const Pipeline& pipeline,
                                       const std::optional<std::string>& only) {
  std::vector<bool> wanted(pipeline.stages().size(), !only);
  if (only) wanted[pipeline.stage_index(*only)] = true;
  std::vector<std::size_t> selected;
  for (std::size_t i = wanted.size(); i-- > 0;) {
    if (!wanted[i]) continue;
    selected.insert(selected.begin(), i);
    for (const std::string& name : pipeline.stages()[i].reads)
      wanted[pipeline.stage_index(name)] = true;
  }
  return selected;
}

CaseGraph::CaseGraph(const Pipeline& pipeline, std::size_t index, const Accounts& accounts,
                     std::optional<double> searched)
    : pipeline_(pipeline),
      index(index),
      parameters(pipeline.document(), pipeline.tables(), bind(searched)) {
  try {
    build_stages(accounts);
  } catch (const InputError& error) {
    if (pipeline.varied().empty()) throw;
    throw InputError(fmt::format("{} [{}]", error.what(), label()));
  }
}

Bindings CaseGraph::bind(std::optional<double> searched) {
  Bindings bindings = pipeline_.bindings(index);
  if (!pipeline_.search()) return bindings;
  const Entry& table = *pipeline_.search()->table;
  bindings[pipeline_.search()->parameter] = table.find("range")->items.data();
  Parameters at_start(pipeline_.document(), pipeline_.tables(), bindings);
  search = read_search_settings(table, at_start);
  for (const ExpectEntry& entry : pipeline_.search()->expectations)
    search_expectations.emplace_back(entry, at_start, "search");
  searched_entry_.kind = Entry::Kind::number;
  searched_entry_.number = searched.value_or(search.lower);
  bindings[pipeline_.search()->parameter] = &searched_entry_;
  return bindings;
}

void CaseGraph::build_stages(const Accounts& accounts) {
  const auto find_stage = [this](const std::string& name) -> const Stage& {
    return stages.at(pipeline_.stage_index(name));
  };
  for (const StageEntry& entry : pipeline_.stages()) {
    const Scope scope(graph, accounts.at(stages.size()));
    entry.kind->build(stages.emplace_back(read_settings(entry, parameters), scope, find_stage));
    auto& list = expectations.emplace_back();
    for (const ExpectEntry& expectation : entry.expectations)
      list.emplace_back(expectation, parameters, entry.subject());
  }
}

void CaseGraph::release_products() {
  for (Stage& stage : stages) stage.product.reset();
}

Slots CaseGraph::targets(const std::vector<std::size_t>& selected) const {
  Slots slots;
  for (const std::size_t i : selected) {
    if (stages[i].outcome.slot()) slots.push_back(stages[i].outcome.slot());
    for (const Delivery& delivery : stages[i].deliveries)
      slots.insert(slots.end(), delivery.inputs.begin(), delivery.inputs.end());
  }
  return slots;
}

Json CaseGraph::parameter_values() const {
  Json values = Json::object();
  for (const auto& [name, value] : parameters.values()) {
    if (value.is_constant()) {
      values[name] = value(0, 0);
    } else if (std::ranges::count(pipeline_.varied(), name) > 0) {
      values[name] = parameters.text_of(name);
    }
  }
  return values;
}

std::string CaseGraph::label() const {
  std::vector<std::string> parts;
  for (const std::string& name : pipeline_.varied()) {
    if (parameters.values().contains(name))
      parts.push_back(name + " = " + parameters.text_of(name));
  }
  return printable(joined(parts, ", "));
}

Document CaseGraph::resolved() const {
  Document document = pipeline_.document();
  for (std::size_t i = 0; i < stages.size(); ++i) {
    const StageEntry& entry = pipeline_.stages()[i];
    Entry& table = entry_at(document.root, {"stage", entry.name});
    table.find("kind")->text = entry.kind->name;
    for (const Key& key : entry.kind->keys) {
      const auto used = stages[i].settings.defaults().find(key.path);
      if (used == stages[i].settings.defaults().end() ||
          (!key.fallback && !pipeline_.varied().empty()))
        continue;
      Entry& target = entry_at(table, split(key.path, '.'));
      target =
          parse_document(toml_key(target.key) + " = " + used->second.text(), "").root.items.at(0);
    }
  }
  return document;
}

}  // namespace nullflow
