#include "engine/pipeline/table_library.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "engine/formula/builder.hpp"
#include "engine/pipeline/data_table.hpp"
#include "engine/support/errors.hpp"
#include "engine/support/limits.hpp"
#include "engine/support/text.hpp"
#include "engine/support/text_file.hpp"

namespace nullflow {
namespace {

/// The index of a name in the header, or the number of names.
std::size_t column_named(const DataTable& table, const std::string& name) {
  const auto exact = std::ranges::find(table.names(), name);
  const auto loose = std::ranges::find(table.names(), lower_case(name), lower_case);
  return (exact != table.names().end() ? exact : loose) - table.names().begin();
}

std::size_t value_column(const DataTable& table, const Entry* column, std::size_t argument) {
  if (column == nullptr) {
    if (table.columns() == 2) return 1 - argument;
    throw InputError(
        fmt::format("the table has {} columns (or decimal commas); say which holds the values, as "
                    "in column = 2",
                    table.columns()));
  }
  if (column->kind == Entry::Kind::text) {
    const std::size_t index = column_named(table, column->text);
    if (index < table.names().size()) return index;
    throw InputError(fmt::format("the table has no column {}; {}", in_quotes(column->text),
                                 suggestion(column->text, table.names())));
  }
  if (column->kind != Entry::Kind::number || column->number != std::floor(column->number) ||
      column->number < 1 || column->number > static_cast<double>(table.columns())) {
    throw InputError(
        fmt::format("column must be a name, or a number from 1 to {}", table.columns()));
  }
  return static_cast<std::size_t>(column->number) - 1;
}

Formula profile_formula(const DataTable& table, const Entry* of, const Entry* column) {
  std::string variable = of != nullptr ? lower_case(of->text) : "";
  if (of == nullptr && !table.names().empty()) variable = lower_case(table.names()[0]);
  if (variable != "u" && variable != "v") {
    throw InputError(R"(say which coordinate the first column holds: add of = "u" or of = "v")");
  }
  const std::size_t named = column_named(table, variable);
  const std::size_t argument = named < table.names().size() ? named : 0;
  const std::size_t values = value_column(table, column, argument);
  if (values == argument) {
    throw InputError(
        fmt::format("column {} holds the coordinate {}; choose the column of the values",
                    values + 1, variable));
  }
  FormulaBuilder builder;
  auto profile = std::make_shared<const Profile>(table.profile(argument, values));
  return builder.finish(builder.profile(
      std::move(profile), builder.variable(variable == "u" ? Variable::u : Variable::v)));
}

}  // namespace

Path table_path(const Document& document, const Entry& entry) {
  return document.path.parent_path() / entry.find("file")->text;
}

Formula TableLibrary::formula(const Document& document, const Entry& entry,
                              const std::string& subject) {
  const std::lock_guard lock(mutex_);
  if (const auto known = loaded_.find(&entry); known != loaded_.end()) return known->second;
  if (entry.find("file") == nullptr) {
    document.refuse(
        entry, subject,
        R"(expected a number, a formula in quotes or { file = "…" }, but found another table)");
  }
  document.require_table(entry, subject, {"file", "of", "column"});
  document.require(*entry.find("file"), Entry::Kind::text, subject + ".file", "a path in quotes");
  try {
    const Path path = table_path(document, entry);
    const DataTable table(read_text_file(path, limits::table_bytes), path);
    return loaded_[&entry] = profile_formula(table, entry.find("of"), entry.find("column"));
  } catch (const InputError& error) {
    document.refuse(entry, subject, error.what());
  }
}

}  // namespace nullflow
