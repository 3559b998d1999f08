#include <unistd.h>

#include <cerrno>
#include <csignal>
#include <cstdio>

#include "tools/cli/commands.hpp"

namespace nullflow {
namespace {

std::atomic<int> interrupting_signal = 0;

/// The store is safe against an exit at any moment, so there is nothing to clean up.
void on_signal(int number) {
  if (interrupting_signal != 0) ::_exit(128 + interrupting_signal);
  interrupting_signal = number;
  ::alarm(2);
}

}  // namespace

void print(std::string_view text) {
  if (std::fwrite(text.data(), 1, text.size(), stdout) != text.size() || std::fflush(stdout) != 0) {
    throw FileError("write", "standard output", errno);
  }
}

void tell(std::string_view line) { std::fputs((std::string(line) + "\n").c_str(), stderr); }

const std::atomic<int>& catch_interrupts() {
  for (const int number : {SIGINT, SIGTERM, SIGALRM}) std::signal(number, on_signal);
  if (std::signal(SIGHUP, on_signal) == SIG_IGN) std::signal(SIGHUP, SIG_IGN);  // under nohup
  return interrupting_signal;
}

}  // namespace nullflow
