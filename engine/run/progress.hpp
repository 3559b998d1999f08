#pragma once

#include <condition_variable>
#include <thread>

#include "engine/run/session.hpp"

namespace nullflow {

/// While it lives, reports a session's progress on standard error: one line rewritten in place on a
/// terminal, and a plain line every few seconds in a log.
class Progress {
 public:
  Progress(const Session& session, std::size_t cases);
  Progress(const Progress&) = delete;
  Progress& operator=(const Progress&) = delete;
  ~Progress();

 private:
  std::string status(double seconds);
  void report();

  const Session& session_;
  std::size_t cases_;
  std::vector<std::uint64_t> last_computed_;
  std::string active_ = "starting";
  std::mutex mutex_;
  std::condition_variable wake_;
  bool ending_ = false;
  std::thread thread_;
};

}  // namespace nullflow
