#include "engine/run/progress.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <cstdio>

#include "engine/support/text.hpp"

namespace nullflow {

Progress::Progress(const Session& session, std::size_t cases)
    : session_(session),
      cases_(cases),
      last_computed_(session.accounts().size()),
      thread_([this] { report(); }) {}

Progress::~Progress() {
  {
    const std::lock_guard lock(mutex_);
    ending_ = true;
  }
  wake_.notify_all();
  thread_.join();
}

std::string Progress::status(double seconds) {
  std::uint64_t computed = 0;
  std::uint64_t cached = 0;
  std::vector<std::string> active;
  for (std::size_t i = 0; i < last_computed_.size(); ++i) {
    const Account& account = *session_.accounts()[i];
    if (std::exchange(last_computed_[i], account.computed) != account.computed)
      active.push_back(printable(account.stage));
    computed += account.computed - account.shared;
    cached += account.cached;
  }
  if (!active.empty()) active_ = joined(active, ", ");
  const std::string cases =
      cases_ > 1 ? fmt::format("{} of {} cases, ", session_.cases_done(), cases_) : "";
  return fmt::format("[{:.1f} s] {}{} computed, {} cached: {}", seconds, cases,
                     counted(computed, "node"), cached, active_);
}

void Progress::report() {
  const char* type = std::getenv("TERM");
  const bool terminal =
      ::isatty(STDERR_FILENO) != 0 && (type == nullptr || std::string_view(type) != "dumb");
  const auto started = std::chrono::steady_clock::now();
  std::chrono::milliseconds pause(terminal ? 100 : 2000);
  std::unique_lock lock(mutex_);
  while (!wake_.wait_for(lock, pause, [&] { return ending_; })) {
    const auto elapsed = std::chrono::duration_cast<std::chrono::milliseconds>(
        std::chrono::steady_clock::now() - started);
    const std::string line = status(std::chrono::duration<double>(elapsed).count());
    // On a terminal: back to the margin, no wrapping, erase the rest.
    std::fputs((terminal ? "\r\033[?7l" + line + "\033[K\033[?7h" : line + "\n").c_str(), stderr);
    if (!terminal) pause = std::max(pause, elapsed / 10);
  }
  if (terminal) std::fputs("\r\033[K", stderr);
}

}  // namespace nullflow
