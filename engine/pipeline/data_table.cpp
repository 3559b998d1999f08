#include "engine/pipeline/data_table.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "engine/formula/parser.hpp"
#include "engine/support/errors.hpp"
#include "engine/support/text.hpp"

namespace nullflow {
namespace {

/// Whitespace, once quotes are respected, is a separator of any length.
std::vector<std::string> cells_of(std::string_view line, char separator) {
  std::vector<std::string> cells(1);
  bool in_text = false;
  for (const char c : line) {
    if (c == '"') {
      in_text = !in_text;
    } else if (!in_text && (c == separator || (separator == ' ' && c == '\t'))) {
      cells.emplace_back();
    } else {
      cells.back() += c;
    }
  }
  for (std::string& cell : cells) cell = std::string(trimmed(cell));
  if (separator == ' ') std::erase(cells, "");
  while (!cells.empty() && cells.back().empty()) cells.pop_back();
  return cells;
}

/// Also takes Fortran's 1.5D-3. A comma that is no separator can only be a decimal one, unless the
/// whole table could be using it for thousands; the caller checks that.
std::optional<double> cell_value(const std::string& cell) {
  return parse_number(replaced(replaced(lower_case(cell), "d", "e"), ",", "."));
}

bool could_be_thousands(std::string_view cell) {
  const std::size_t comma = cell.find(',');
  const std::size_t first = cell.find_first_not_of("+-");
  return cell.size() == comma + 4 && comma > first && comma <= first + 3 && cell[first] != '0' &&
         cell.find_first_of("eEdD") == std::string_view::npos;
}

bool is_number(const std::string& cell) { return cell_value(cell).has_value(); }

/// The first separator under which the line has two numbers or more.
std::optional<char> separator_of(const std::string& line, bool allow_text) {
  for (const char separator : {';', '\t', ',', ' '}) {
    std::vector<std::string> cells = cells_of(line, separator);
    std::erase(cells, "");
    const auto numbers = std::ranges::count_if(cells, is_number);
    if (numbers < 2 || (!allow_text && numbers != std::ssize(cells))) continue;
    return separator == '\t' && line.find("\t\t") != std::string::npos ? ' ' : separator;
  }
  return std::nullopt;
}

/// That of the last row of numbers alone, or else of the last row with numbers among text.
char detect_separator(const std::vector<std::string>& lines) {
  for (const bool allow_text : {false, true}) {
    for (auto line = lines.rbegin(); line != lines.rend(); ++line) {
      if (const auto separator = separator_of(*line, allow_text)) return *separator;
    }
  }
  return ',';
}

}  // namespace

DataTable::DataTable(std::string_view text, Path path) : path_(std::move(path)) {
  std::vector<std::string> lines = split(plain_symbols(std::string(text)), '\n');
  std::vector<std::string> comments(lines.size());
  for (std::size_t i = 0; i < lines.size(); ++i) {
    const std::size_t hash = std::min(lines[i].size(), lines[i].find('#'));
    if (hash + 1 < lines[i].size() && lines[i][hash + 1] >= 'A' && lines[i][hash + 1] <= 'Z' &&
        hash > 0 && lines[i][hash - 1] != ' ')
      continue;  // a spreadsheet's #N/A
    comments[i] = lines[i].substr(std::min(lines[i].size(), hash + 1));
    lines[i].resize(hash);
  }
  const char separator = detect_separator(lines);
  std::size_t doubtful_line = 0;
  bool decimal_comma = false;
  for (std::size_t i = 0; i < lines.size(); ++i) {
    const std::vector<std::string> cells = cells_of(lines[i], separator);
    const bool has_number = std::ranges::any_of(cells, is_number);
    const bool is_title = has_number && !cells.empty() && !cells[0].empty() &&
                          std::isalpha(static_cast<unsigned char>(cells[0][0])) != 0 &&
                          lower_case(cells[0]) != "nan" && lower_case(cells[0]) != "inf";
    if (rows_.empty() && (!has_number || is_title)) {
      // The header is the last line above the numbers, even behind a '#' as NumPy writes it.
      if (!cells.empty() || !comments[i].empty())
        names_ = cells.empty() ? cells_of(comments[i], separator) : cells;
      continue;
    }
    if (cells.empty()) continue;
    add_row(i + 1, cells);
    for (const std::string& cell : cells) {
      if (cell.find(',') == std::string::npos || !is_number(cell)) continue;
      decimal_comma = decimal_comma || !could_be_thousands(cell);
      doubtful_line = i + 1;
    }
  }
  if (doubtful_line != 0 && !decimal_comma) {
    refuse(doubtful_line,
           "a comma here could be a decimal comma or mark thousands; write plain numbers with a "
           "decimal point");
  }
  if (rows_.size() < 2 || columns() < 2)
    refuse(1, "a profile needs at least two rows of two columns of numbers; add them");
  if (names_.size() != columns()) names_.clear();
}

void DataTable::refuse(std::size_t line, const std::string& cause) const {
  throw InputError(fmt::format("{}:{}: {}", path_.string(), line, cause));
}

void DataTable::add_row(std::size_t line, const std::vector<std::string>& cells) {
  if (!rows_.empty() && cells.size() != columns()) {
    refuse(line,
           fmt::format(
               "this row has {} where the first has {}; complete it, and look for a decimal comma",
               counted(cells.size(), "column"), columns()));
  }
  Row row{line, {}};
  for (const std::string& cell : cells) {
    const std::optional<double> value = cell_value(cell);
    if (!value) first_text_.try_emplace(row.values.size(), line, cell);
    row.values.push_back(value.value_or(0.0) + 0.0);
  }
  rows_.push_back(std::move(row));
}

Profile DataTable::profile(std::size_t argument, std::size_t value) const {
  for (const std::size_t column : {argument, value}) {
    const auto text = first_text_.find(column);
    if (text == first_text_.end()) continue;
    const auto& [line, cell] = text->second;
    refuse(line, fmt::format("column {}: {} is not a finite number; correct it or remove the row",
                             column + 1, in_quotes(cell)));
  }
  const bool increasing = rows_.back().values[argument] > rows_.front().values[argument];
  std::vector<double> x;
  std::vector<double> y;
  for (const Row& row : rows_) {
    const double at = row.values[argument];
    if (!x.empty() && (at == x.back() || (at > x.back()) != increasing)) {
      refuse(row.line,
             fmt::format("the coordinate goes from {} to {}; sort the rows and remove repeats",
                         x.back(), at));
    }
    x.push_back(at);
    y.push_back(row.values[value]);
  }
  if (!increasing) {
    std::reverse(x.begin(), x.end());
    std::reverse(y.begin(), y.end());
  }
  return {std::move(x), std::move(y)};
}

}  // namespace nullflow
