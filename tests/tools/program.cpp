#include "tests/tools/program.hpp"

#include <fmt/format.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>

#include "engine/report/escape.hpp"

namespace nullflow::testing {

Process::Process(const Scratch& scratch, const std::string& command)
    : log_(scratch.path("log-" + random_name()).string()) {
  std::string script =
      fmt::format("cd {0} && exec >{1}.out 2>{1}.err; export N={2} NULLFLOW_CACHE=c; {3}",
                  shell_word(scratch.path("").string()), shell_word(log_),
                  shell_word(NULLFLOW_PROGRAM), command);
  std::string shell = "sh";
  std::string flag = "-c";
  std::array<char*, 4> argv{shell.data(), flag.data(), script.data(), nullptr};
  BOOST_TEST_REQUIRE(::posix_spawnp(&pid_, "sh", nullptr, nullptr, argv.data(), environ) == 0);
}

void Process::signal(int number) const { ::kill(pid_, number); }

bool Process::is_running() const {
  siginfo_t info{};
  return ::waitid(P_PID, pid_, &info, WEXITED | WNOHANG | WNOWAIT) == 0 && info.si_pid == 0;
}

Finished Process::wait() const {
  int status = 0;
  ::waitpid(pid_, &status, 0);
  const auto text = [&](const char* suffix) {
    return exists(Path(log_ + suffix)) ? read_file(log_ + suffix) : "";
  };
  return {WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status), text(".out"),
          text(".err")};
}

ProgramFixture::ProgramFixture() {
  scratch.write("p.toml", R"toml([params]
n = 3
[stage.data]
kind = "free_data"
corner = { outgoing_expansion = 2, incoming_expansion = -2 }
outgoing.shear.electric = "0.1*v*x*z"
[stage.s]
kind = "evolve"
data = "data"
lmax = 6
u = { range = [-1, -0.7], elements = "n", degree = 6 }
v = { range = [0, 0.3], elements = "n", degree = 6 }
[stage.p]
kind = "sections"
solution = "s"
at = [[-0.75, 0.25]]
expect."sections.0.area" = { near = 12.56, within = 0.1 }
)toml");
}

std::string ProgramFixture::results_of(const std::string& command) const {
  const Finished finished = sh(command);
  BOOST_TEST_REQUIRE(finished.status == 0, command << ": " << finished.err);
  return read_file(scratch.path("out/p/results.json"));
}

}  // namespace nullflow::testing
