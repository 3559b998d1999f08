#include "engine/report/table.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "engine/report/escape.hpp"
#include "engine/support/text.hpp"

namespace nullflow {
namespace {

using Cells = std::vector<std::pair<std::string, Json>>;
using TextRows = std::vector<std::vector<std::string>>;

std::size_t columns_of(std::string_view text) {
  return std::ranges::count_if(
      text, [](char c) { return (static_cast<unsigned char>(c) & 0xC0U) != 0x80; });
}

std::vector<std::size_t> column_widths(const TextRows& rows) {
  std::vector<std::size_t> widths;
  for (const auto& row : rows) {
    widths.resize(std::max(widths.size(), row.size()));
    for (std::size_t i = 0; i < row.size(); ++i)
      widths[i] = std::max(widths[i], columns_of(row[i]));
  }
  return widths;
}

std::string readable(const Json& cell) {
  if (cell.is_null()) return "";
  if (cell.is_string()) return printable(cell.get<std::string>());
  if (!cell.is_number_float()) return cell.dump();
  const auto value = cell.get<double>();
  return value != 0 && std::abs(value) < 1e-6 ? fmt::format("{:.4g}", value)
                                              : fmt::format("{:.11g}", value);
}

bool is_list_of_rows(const Json& value) {
  return value.is_array() && !value.empty() && value[0].is_object();
}

void append_leaves(Cells& cells, const Json& value, const std::string& prefix) {
  for (const auto& [path, leaf] : leaves(value))
    cells.emplace_back(
        fmt::format("{}{}{}", prefix, prefix.empty() || path.empty() ? "" : ".", path), *leaf);
}

void add_stage_rows(std::vector<Table>& tables, const std::string& name, const std::string& title,
                    const Cells& parameters, const Json& results) {
  const auto table = [&](const std::string& list) -> Table& {
    const std::string file = name + (list.empty() ? "" : "." + list);
    const auto found = std::ranges::find(tables, file, &Table::name);
    return found != tables.end()
               ? *found
               : tables.emplace_back(Table{
                     file, list.empty() ? title : title + ": " + list, {}, {}, parameters.size()});
  };
  Cells singles = parameters;
  for (const auto& [key, value] : results.items()) {
    if (!is_list_of_rows(value)) append_leaves(singles, value, key);
  }
  if (singles.size() > parameters.size()) table("").add_row(singles);
  for (const auto& [key, value] : results.items()) {
    for (std::size_t i = 0; is_list_of_rows(value) && i < value.size(); ++i) {
      Cells row = parameters;
      append_leaves(row, value[i], "");
      table(key).add_row(row);
    }
  }
}

}  // namespace

void Table::add_row(const Cells& cells) {
  std::vector<Json>& row = rows.emplace_back(header.size());
  for (std::size_t i = 0; i < cells.size(); ++i) {
    // A result may share its name with a parameter.
    const std::size_t start =
        std::min(i < parameter_columns ? i : parameter_columns, header.size());
    const std::size_t column = std::find(header.begin() + static_cast<std::ptrdiff_t>(start),
                                         header.end(), cells[i].first) -
                               header.begin();
    if (column == header.size()) {
      header.push_back(cells[i].first);
      for (auto& other : rows) other.emplace_back();
    }
    row[column] = cells[i].second;
  }
}

TextRows Table::for_reading(std::size_t most_rows) const {
  TextRows lines(1);
  for (const std::string& name : header) lines[0].push_back(printable(name));
  for (std::size_t i = 0; i < std::min(rows.size(), most_rows); ++i)
    std::ranges::transform(rows[i], std::back_inserter(lines.emplace_back()), readable);
  if (rows.size() > most_rows) lines.emplace_back(header.size(), "…");
  if (!may_turn || rows.size() > 4 || (header.size() <= 4 && rows.size() > 1)) return lines;
  TextRows turned(header.size());
  for (const auto& line : lines) {
    for (std::size_t i = 0; i < header.size(); ++i) turned[i].push_back(line[i]);
  }
  turned.insert(turned.begin(), std::vector<std::string>());  // no header
  return turned;
}

std::string Table::csv() const {
  std::vector<std::string> fields;
  std::ranges::transform(header, std::back_inserter(fields), csv_text);
  std::string out = joined(fields, ",") + "\n";
  for (const auto& row : rows) {
    std::ranges::transform(row, fields.begin(), [](const Json& cell) {
      if (cell.is_null()) return std::string();
      return cell.is_string() ? csv_text(cell.get<std::string>()) : cell.dump();
    });
    out += joined(fields, ",") + "\n";
  }
  return out;
}

std::string Table::text(std::size_t width) const {
  constexpr std::size_t most_rows = 40;
  const TextRows lines = for_reading(most_rows);
  const std::vector<std::size_t> widths = column_widths(lines);
  const std::size_t repeated =
      lines[0].empty() ? 1 : std::clamp<std::size_t>(parameter_columns, 1, 3);
  std::string out =
      printable(title) + (rows.size() > most_rows
                              ? fmt::format(" (the first {} of {} rows)\n", most_rows, rows.size())
                              : "\n");
  for (std::size_t next = repeated; next < widths.size() || next == repeated;) {
    std::vector<std::size_t> block;
    std::size_t used = 0;
    for (std::size_t i = 0; i < repeated; ++i) used += widths[block.emplace_back(i)] + 2;
    for (; next < widths.size() && (block.size() == repeated || used + widths[next] + 2 <= width);
         ++next)
      used += widths[block.emplace_back(next)] + 2;
    TextRows part;
    for (const auto& line : lines) {
      if (line.empty()) continue;
      part.push_back({""});
      for (const std::size_t i : block) part.back().push_back(line[i]);
    }
    out += aligned(part) + "\n";
    if (next == repeated) break;
  }
  return out;
}

std::vector<Table> result_tables(const Pipeline& pipeline, const RunResult& run) {
  std::vector<Table> tables;
  const auto add_stage = [&](const std::string& name, const std::string& title,
                             const auto& result_of) {
    for (const CaseResult& result : run.cases) {
      Cells parameters;
      for (const std::string& varied : pipeline.varied())
        parameters.emplace_back(varied, result.parameters.value(varied, Json()));
      const StageResult& stage = result_of(result);
      if (stage.status == StageResult::Status::done)
        add_stage_rows(tables, name, title, parameters, stage.results);
    }
  };
  for (std::size_t i = 0; i < pipeline.stages().size(); ++i) {
    const StageEntry& stage = pipeline.stages()[i];
    add_stage(
        file_stem(stage.name), fmt::format("{} ({})", stage.name, stage.kind->name),
        [&](const CaseResult& result) -> auto& { return result.stages[i]; });
  }
  add_stage(
      "search.values", "search", [](const CaseResult& result) -> auto& { return result.search; });
  return tables;
}

std::string aligned(const TextRows& rows) {
  const std::vector<std::size_t> widths = column_widths(rows);
  std::string out;
  for (const auto& row : rows) {
    std::string line;
    for (std::size_t i = 0; i < row.size(); ++i)
      line += row[i] + std::string(widths[i] - columns_of(row[i]) + 2, ' ');
    out += line.substr(0, line.find_last_not_of(' ') + 1) + "\n";
  }
  return out;
}

}  // namespace nullflow
