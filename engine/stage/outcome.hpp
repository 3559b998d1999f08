#pragma once

#include "engine/stage/figure.hpp"
#include "engine/support/json.hpp"

namespace nullflow {

/// What a stage tells the user: the value of its last node.
struct Outcome {
  struct Warning {
    std::string key;  ///< The key of the stage to point at, or empty.
    std::string text;
    NULLFLOW_MEMBERS(key, text)
  };

  Json results = Json::object();
  std::vector<Warning> warnings = {};
  std::vector<Figure> figures = {};

  /// Throws ComputeError if a result is not finite.
  void save(cereal::BinaryOutputArchive& archive) const;
  void load(cereal::BinaryInputArchive& archive);
};

}  // namespace nullflow
