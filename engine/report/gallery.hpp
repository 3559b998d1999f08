#pragma once

#include "engine/report/table.hpp"

namespace nullflow {

/// A figure ready to draw, with the name of its file.
struct Exhibit {
  std::string name;
  std::string caption;
  Figure figure;
  bool starts_row = false;  ///< So that it stands beside the next one.
};

/// The figures of one case, with each overlay merged into the figure that it belongs to.
std::vector<Exhibit> case_exhibits(const Pipeline& pipeline, const RunResult& run,
                                   std::size_t index);

/// Results against the scanned parameter: the search's value, results with an expect, then others.
std::vector<Exhibit> scan_exhibits(const Pipeline& pipeline, const RunResult& run);

}  // namespace nullflow
