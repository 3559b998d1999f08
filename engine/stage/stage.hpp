#pragma once

#include <any>

#include "cache/file.hpp"
#include "engine/graph/scope.hpp"
#include "engine/stage/settings.hpp"

namespace nullflow {

struct Outcome;

/// A file for the output folder, written from values that the graph has made.
struct Delivery {
  /// What a file should say of its own origin.
  struct Provenance {
    std::string pipeline;    ///< TOML with its defaults filled in.
    std::string parameters;  ///< This case's, as JSON.
  };

  std::string suffix;    ///< Follows the stage's name, as in ".h5".
  std::string identity;  ///< The code and settings of `write`; with the inputs, it tells if a file
                         ///< is current.
  Slots inputs;
  std::function<void(const Path&, const Provenance&)> write;
};

/// One stage of one case, as its kind builds it.
class Stage {
 public:
  Stage(Settings settings, Scope scope, std::function<const Stage&(const std::string&)> find_stage)
      : settings(std::move(settings)),
        scope(std::move(scope)),
        find_stage_(std::move(find_stage)) {}

  /// The product of the stage that a key names. T is the type that goes with the key's role.
  template <class T>
  [[nodiscard]] const T& input(const std::string& key) const {
    return product_of<T>(settings[key].word());
  }
  template <class T>
  [[nodiscard]] const T& product_of(const std::string& stage) const {
    return std::any_cast<const T&>(find_stage_(stage).product);
  }

  Settings settings;
  Scope scope;

  // What the kind fills in; any may stay empty.
  Port<Outcome> outcome;
  std::any product;  ///< For the stages that read this one, usually ports. Gone once all are built.
  std::vector<Delivery> deliveries;  ///< Their names become the result `files`.
  std::vector<Slots> shares;         ///< Independent parts that a cluster may run as separate jobs.

 private:
  std::function<const Stage&(const std::string&)> find_stage_;
};

}  // namespace nullflow
