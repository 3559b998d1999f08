#pragma once

#include <cmath>
#include <string>
#include <variant>
#include <vector>

#include "engine/formula/formula.hpp"

namespace nullflow {

/// The value of a key in one case. A word is one of the key's choices, or the name of a stage.
struct Setting {
  std::variant<double, bool, std::string, Formula, std::vector<Setting>> value;

  [[nodiscard]] bool is_word() const { return std::holds_alternative<std::string>(value); }
  [[nodiscard]] bool is_list() const { return std::holds_alternative<std::vector<Setting>>(value); }
  [[nodiscard]] double number() const { return std::get<double>(value); }
  [[nodiscard]] int integer() const { return static_cast<int>(number()); }
  [[nodiscard]] bool flag() const { return std::get<bool>(value); }
  [[nodiscard]] const std::string& word() const { return std::get<std::string>(value); }
  [[nodiscard]] const Formula& formula() const { return std::get<Formula>(value); }
  [[nodiscard]] const std::vector<Setting>& list() const {
    return std::get<std::vector<Setting>>(value);
  }
  [[nodiscard]] std::vector<double> numbers() const;
  [[nodiscard]] std::vector<std::string> words() const;

  /// As TOML; a formula that is not constant appears as its hash.
  [[nodiscard]] std::string text() const;
};

/// The declaration of one key of a stage kind, from which come checking, defaults and help.
/// A key is required unless it has a default or is marked optional.
struct Key {
  enum class Type { number, integer, flag, choice, formula, stage };

  static Key number(std::string path, std::string help);
  static Key integer(std::string path, double least, double most, std::string help);
  static Key flag(std::string path, std::string help);
  static Key choice(std::string path, std::vector<std::string> choices, std::string help);
  /// `variables` holds the letters among "uvxyz" that it may use.
  static Key formula(std::string path, std::string variables, std::string help);
  /// The name of a stage whose kind provides `role`.
  static Key stage(std::string path, std::string role, std::string help);

  Key&& within(double least, double most) &&;
  Key&& positive(double most = INFINITY) &&;
  /// Makes it a list of what it was, of this length, or of any if 0.
  Key&& list(std::size_t length = 0) &&;
  /// Lets a lone value stand where a list is declared.
  Key&& or_single() &&;
  Key&& or_word(std::string word) &&;
  Key&& by_default(Setting setting) &&;
  Key&& by_default(double number) &&;
  Key&& by_default(const std::string& word) &&;
  /// The kind decides what its absence means, and `meaning` tells the user.
  Key&& optional(std::string meaning = "none") &&;
  /// For a list of stages: by default, all in that role that read a stage which this one reads.
  Key&& by_default_siblings() &&;

  /// "a list of 2 numbers".
  [[nodiscard]] std::string type_text(std::size_t depth = 0) const;
  /// "from 0 to 128", or empty.
  [[nodiscard]] std::string range_text() const;
  [[nodiscard]] std::string default_text() const;
  [[nodiscard]] bool is_required() const { return !fallback && absence.empty(); }

  std::string path;  ///< Dotted, as in "u.degree".
  Type type = Type::number;
  std::string help;
  std::vector<std::size_t> shape = {};  ///< List lengths, outermost first.
  std::vector<std::string> choices = {};
  std::string variables = {};
  std::string role = {};
  double least = -INFINITY;
  double most = INFINITY;
  bool excludes_least = false;
  bool accepts_single = false;
  bool finds_siblings = false;
  std::optional<Setting> fallback = {};
  std::string absence = {};
};

}  // namespace nullflow
