#pragma once

#include <nlohmann/json_fwd.hpp>

#include "engine/pipeline/parameters.hpp"

namespace nullflow {

/// One `expect."PATH" = { … }` as it was written.
struct ExpectEntry {
  std::string path;
  const Entry* condition = nullptr;
};

/// The lines of an `expect` table, with their form checked.
std::vector<ExpectEntry> read_expectations(const Document& document, const Entry& table,
                                           const std::string& subject);

struct Verdict {
  std::string path;
  std::string wanted;
  std::string found;
  bool passed = false;
  std::string message;  ///< With FILE:LINE, if it failed.
};

/// An expectation with its bounds evaluated for one case.
class Expectation {
 public:
  Expectation(const ExpectEntry& entry, Parameters& parameters, std::string subject);

  [[nodiscard]] Verdict judge(const nlohmann::ordered_json& results) const;

 private:
  [[nodiscard]] bool holds(const nlohmann::ordered_json& value) const;

  const Document* document_;
  ExpectEntry entry_;
  std::string subject_;
  std::map<std::string, double> bounds_;
};

}  // namespace nullflow
