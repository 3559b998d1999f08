#include "engine/pipeline/expectation.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "engine/support/errors.hpp"
#include "engine/support/json.hpp"
#include "engine/support/text.hpp"

namespace nullflow {
namespace {

/// A path may be written in quotes, or as bare dotted keys, which TOML turns into nested tables.
void collect_expectations(const Document& document, const Entry& table, const std::string& path,
                          const std::string& subject, std::vector<ExpectEntry>& found) {
  const std::string here = path.empty() ? subject : subject + "." + toml_key(path);
  document.require(table, Entry::Kind::table, here,
                   "a table such as { below = 1e-9 } or { near = 2, within = 1e-6 }");
  const bool nested = std::ranges::all_of(
      table.items, [](const Entry& item) { return item.kind == Entry::Kind::table; });
  if (path.empty() || (nested && !table.items.empty())) {
    for (const Entry& item : table.items)
      collect_expectations(document, item, path.empty() ? item.key : path + "." + item.key, subject,
                           found);
    return;
  }
  document.require_table(table, here, {"below", "above", "near", "within", "equals"});
  if (table.items.empty())
    document.refuse(table, here,
                    "the condition is empty; give below, above, equals, or near and within");
  if ((table.find("near") == nullptr) != (table.find("within") == nullptr))
    document.refuse(table, here, "near and within go together; give both");
  found.push_back({path, &table});
}

}  // namespace

std::vector<ExpectEntry> read_expectations(const Document& document, const Entry& table,
                                           const std::string& subject) {
  std::vector<ExpectEntry> found;
  collect_expectations(document, table, "", subject + ".expect", found);
  return found;
}

Expectation::Expectation(const ExpectEntry& entry, Parameters& parameters, std::string subject)
    : document_(&parameters.document()), entry_(entry), subject_(std::move(subject)) {
  for (const Entry& bound : entry.condition->items) {
    const bool equals = bound.key == "equals";
    if (equals && bound.kind == Entry::Kind::boolean) continue;
    try {
      bounds_[bound.key] = parameters.number(
          bound, fmt::format("{}.expect.{}.{}", subject_, toml_key(entry.path), bound.key));
    } catch (const InputError&) {
      if (!equals || bound.kind != Entry::Kind::text)
        throw;  // otherwise it is a word, not a formula
    }
  }
}

bool Expectation::holds(const Json& value) const {
  const Entry* equals = entry_.condition->find("equals");
  if (!value.is_number()) {
    if (equals == nullptr || entry_.condition->items.size() > 1) return false;
    if (value.is_boolean())
      return equals->kind == Entry::Kind::boolean && value.get<bool>() == (equals->number != 0);
    return value.is_string() && equals->kind == Entry::Kind::text &&
           lower_case(value.get<std::string>()) == lower_case(equals->text);
  }
  const auto x = value.get<double>();
  return (equals == nullptr || (bounds_.contains("equals") && x == bounds_.at("equals"))) &&
         (!bounds_.contains("below") || x < bounds_.at("below")) &&
         (!bounds_.contains("above") || x > bounds_.at("above")) &&
         (!bounds_.contains("near") || std::abs(x - bounds_.at("near")) <= bounds_.at("within"));
}

Verdict Expectation::judge(const Json& results) const {
  std::vector<std::string> terms;
  for (const Entry& bound : entry_.condition->items) {
    terms.push_back(
        bound.key + " " +
        (bounds_.contains(bound.key) ? fmt::format("{}", bounds_.at(bound.key)) : bound.toml()));
  }
  const Json* value = find_path(results, entry_.path);
  Verdict verdict{entry_.path, joined(terms, ", "),
                  value != nullptr ? value->dump() : "no such result",
                  value != nullptr && holds(*value), ""};
  if (verdict.passed) return verdict;
  const bool near = value != nullptr && value->is_number() && bounds_.contains("near");
  verdict.message = document_->message(
      *entry_.condition, subject_,
      fmt::format(
          "expect failed: {} should be {}, but found {}{}", entry_.path, verdict.wanted,
          verdict.found,
          near ? fmt::format(" (off by {:.2g})", value->get<double>() - bounds_.at("near")) : ""));
  return verdict;
}

}  // namespace nullflow
