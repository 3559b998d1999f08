#pragma once

#include <stdexcept>
#include <string>

namespace nullflow {

/// Bad usage or a bad pipeline: exit status 2. The message is complete, with its FILE:LINE.
class InputError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// Thrown by a node that finds the value of one of its stage's keys unusable: exit status 2.
/// The engine adds the file, the line and the stage.
class Inadmissible : public std::runtime_error {
 public:
  Inadmissible(std::string key, const std::string& cause)
      : std::runtime_error(cause), key_(std::move(key)) {}
  [[nodiscard]] const std::string& key() const { return key_; }

 private:
  std::string key_;
};

/// Thrown by a node whose computation fails on acceptable input: exit status 1.
class ComputeError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

}  // namespace nullflow
