#pragma once

#include "engine/pipeline/pipeline.hpp"
#include "engine/run/run_result.hpp"

namespace nullflow {

/// Cells are numbers, booleans, text, or null where a case has no such result.
struct Table {
  std::string name;  ///< Part of a file name.
  std::string title;
  std::vector<std::string> header = {};
  std::vector<std::vector<Json>> rows = {};
  std::size_t parameter_columns = 0;  ///< The leading columns, which tell the cases apart.
  bool may_turn = true;

  /// Adds a row by column name, and the columns that are new.
  void add_row(const std::vector<std::pair<std::string, Json>>& cells);
  /// Turned on its side if it has few rows and many columns, and cut to `most_rows`; as text.
  [[nodiscard]] std::vector<std::vector<std::string>> for_reading(std::size_t most_rows) const;

  [[nodiscard]] std::string csv() const;
  /// Aligned, with columns that do not fit in `width` continued below.
  [[nodiscard]] std::string text(std::size_t width) const;
};

/// For each stage, a table of its single results by case, and one for each of its lists.
std::vector<Table> result_tables(const Pipeline& pipeline, const RunResult& run);

/// Pads each column but the last to a common width.
std::string aligned(const std::vector<std::vector<std::string>>& rows);

}  // namespace nullflow
