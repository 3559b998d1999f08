#pragma once

#include <string>
#include <vector>

namespace nullflow {

struct ProcessResult {
  int status = 0;
  std::string output;
};

/// Runs a program from the PATH with no shell between, and returns its standard output. Its
/// standard error is ours unless `quiet`. Throws FileError if it cannot be started.
ProcessResult run_process(const std::vector<std::string>& arguments, bool quiet = false);

}  // namespace nullflow
