#pragma once

#include "engine/run/case_graph.hpp"

namespace nullflow {

/// The stages and what each reads, in DOT.
std::string stage_graph_dot(const Pipeline& pipeline);

/// The nodes of one stage in DOT, with those of other stages that they read.
std::string node_graph_dot(const Graph& graph, const std::string& stage);

/// The stages in SVG, each marked as cached or computed.
std::string stage_graph_svg(const Pipeline& pipeline, const Accounts& accounts,
                            const std::vector<std::string>& troubles);

}  // namespace nullflow
