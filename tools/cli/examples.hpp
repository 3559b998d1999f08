#pragma once

#include <string_view>
#include <vector>

namespace nullflow {

struct Example {
  std::string_view name;  ///< Its path under pipelines/, without ".toml".
  std::string_view text;
};

/// Defined in a source file that the build writes from pipelines/.
const std::vector<Example>& built_in_examples();

}  // namespace nullflow
