#pragma once

#include <sys/types.h>

#include "engine/support/json.hpp"
#include "tests/support/scratch.hpp"

namespace nullflow::testing {

struct Finished {
  int status = 0;  ///< 128 + the signal, if one killed it.
  std::string out;
  std::string err;
};

/// A shell command under way in a scratch folder, in which $N is the built program.
class Process {
 public:
  Process(const Scratch& scratch, const std::string& command);

  void signal(int number) const;
  [[nodiscard]] bool is_running() const;
  [[nodiscard]] Finished wait() const;

 private:
  std::string log_;
  pid_t pid_ = 0;
};

/// A scratch folder with a small pipeline p.toml, whose cache is c/ and whose output is out/p/.
struct ProgramFixture {
  ProgramFixture();

  [[nodiscard]] Finished sh(const std::string& command) const {
    return Process(scratch, command).wait();
  }
  [[nodiscard]] Json json(const std::string& name) const {
    return Json::parse(read_file(scratch.path(name)));
  }
  [[nodiscard]] int computed() const { return json("out/p/run.json")["nodes"]["computed"]; }
  /// results.json after a command that must succeed.
  [[nodiscard]] std::string results_of(const std::string& command) const;

  Scratch scratch;
};

}  // namespace nullflow::testing
