#pragma once

#include <map>
#include <string>
#include <utility>
#include <vector>

#include "cache/file.hpp"
#include "engine/formula/profile.hpp"

namespace nullflow {

/// Columns of numbers from a text file, separated by commas, semicolons, tabs or spaces, with a
/// header or without. Throws InputError, naming the table's own file and line.
class DataTable {
 public:
  DataTable(std::string_view text, Path path);

  /// The header's names, or none.
  [[nodiscard]] const std::vector<std::string>& names() const { return names_; }
  [[nodiscard]] std::size_t columns() const { return rows_.front().values.size(); }

  /// One column as a function of another, which must be strictly monotonic. The remaining columns
  /// may hold text.
  [[nodiscard]] Profile profile(std::size_t argument, std::size_t value) const;

 private:
  struct Row {
    std::size_t line = 0;
    std::vector<double> values;
  };

  [[noreturn]] void refuse(std::size_t line, const std::string& cause) const;
  void add_row(std::size_t line, const std::vector<std::string>& cells);

  Path path_;
  std::vector<std::string> names_;
  std::vector<Row> rows_;
  /// By column, the line and text of the first cell that is no number.
  std::map<std::size_t, std::pair<std::size_t, std::string>> first_text_;
};

}  // namespace nullflow
