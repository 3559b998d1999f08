#include "engine/report/stage_graph.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "engine/report/escape.hpp"

namespace nullflow {
namespace {

std::string two_line_label(std::string_view first, std::string_view second) {
  std::string label = dot_string(first);
  label.pop_back();
  return label + "\\n" + dot_string(second).substr(1);
}

}  // namespace

std::string stage_graph_dot(const Pipeline& pipeline) {
  std::string dot =
      fmt::format("digraph pipeline {{\n  label={};\n  rankdir=LR;\n  node [shape=box];\n",
                  dot_string(pipeline.title()));
  for (const StageEntry& stage : pipeline.stages()) {
    dot += fmt::format("  {} [label={}];\n", dot_string(stage.name),
                       two_line_label(stage.name, stage.kind->name));
    for (const std::string& input : stage.reads)
      dot += fmt::format("  {} -> {};\n", dot_string(input), dot_string(stage.name));
  }
  return dot + "}\n";
}

std::string node_graph_dot(const Graph& graph, const std::string& stage) {
  const std::vector<Task>& tasks = graph.tasks();
  std::map<const Slot*, std::size_t> producers;
  std::set<std::size_t> shown;
  std::set<std::pair<std::size_t, std::size_t>> edges;
  for (std::size_t i = 0; i < tasks.size(); ++i) {
    for (const auto& output : tasks[i].outputs) producers[output.get()] = i;
    if (tasks[i].account->stage != stage) continue;
    shown.insert(i);
    for (const auto& input : tasks[i].inputs)
      shown.insert(edges.emplace(producers.at(input.get()), i).first->first);
  }
  std::string dot = fmt::format(
      "digraph nodes {{\n  label={};\n  rankdir=LR;\n  node [shape=box];\n", dot_string(stage));
  for (const std::size_t i : shown) {
    const Task& task = tasks[i];
    const bool foreign = task.account->stage != stage;
    dot += fmt::format(
        "  n{} [label={}{}{}];\n", i,
        foreign ? two_line_label(task.type.name, task.account->stage) : dot_string(task.type.name),
        foreign ? ", style=dashed" : "", task.grow ? ", peripheries=2" : "");
  }
  for (const auto& [from, to] : edges) dot += fmt::format("  n{} -> n{};\n", from, to);
  return dot + "}\n";
}

std::string stage_graph_svg(const Pipeline& pipeline, const Accounts& accounts,
                            const std::vector<std::string>& troubles) {
  constexpr int width = 200;
  constexpr int height = 62;
  constexpr int column_step = 250;
  constexpr int row_step = 76;
  std::vector<std::array<int, 2>> corners;
  std::map<int, int> rows_in_column;
  std::string edges;
  std::string boxes;
  std::array<int, 2> size{};
  for (std::size_t i = 0; i < pipeline.stages().size(); ++i) {
    const StageEntry& stage = pipeline.stages()[i];
    int x = 2;
    for (const std::string& input : stage.reads)
      x = std::max(x, corners[pipeline.stage_index(input)][0] + column_step);
    const int y = 2 + row_step * rows_in_column[x]++;
    corners.push_back({x, y});
    size = {std::max(size[0], x + width + 2), std::max(size[1], y + height + 2)};
    for (const std::string& input : stage.reads) {
      const auto [from_x, from_y] = corners[pipeline.stage_index(input)];
      edges += fmt::format("M{0} {1}C{2} {1} {2} {3} {4} {3}m-7 -4l7 4l-7 4", from_x + width,
                           from_y + height / 2, x - 28, y + height / 2, x);
    }
    const Account& account = *accounts[i];
    std::string state =
        fmt::format("computed {}, cached {}", account.computed.load(), account.cached.load());
    const char* fill = "#fdebc8";
    if (!troubles[i].empty()) {
      std::tie(state, fill) = std::pair(troubles[i], "#eeeeee");
    } else if (account.computed == 0) {
      std::tie(state, fill) = std::pair(
          account.cached > 0 ? fmt::format("cached {}", account.cached.load()) : "no nodes",
          "#dcecf7");
    }
    // The inner viewport clips a long name.
    boxes += fmt::format(
        R"(<rect x="{0}" y="{1}" width="{2}" height="{3}" rx="6" fill="{4}" stroke="#555"/>)"
        R"(<svg x="{0}" y="{1}" width="{2}" height="{3}"><text x="9" y="19" font-weight="bold">{5}</text>)"
        R"(<text x="9" y="36">{6}</text><text x="9" y="53" font-size="12">{7}</text></svg>)",
        x, y, width, height, fill, escape_markup(stage.name), escape_markup(stage.kind->name),
        state);
  }
  return fmt::format(
      R"(<svg xmlns="http://www.w3.org/2000/svg" width="{0}" height="{1}" viewBox="0 0 {0} {1}" role="img" )"
      R"(font-family="Helvetica, Arial, sans-serif" font-size="13"><title>Stage graph</title>)"
      R"(<path d="{2}" fill="none" stroke="#555"/>{3}</svg>)"
      "\n",
      size[0], size[1], edges, boxes);
}

}  // namespace nullflow
