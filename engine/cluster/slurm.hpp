#pragma once

#include "engine/cluster/submission.hpp"

namespace nullflow {

/// Passed to sbatch as they are; empty leaves the cluster's default.
struct SlurmResources {
  std::string partition;
  std::string account;
  std::string time;
  std::string cpus;
  std::string memory;

  /// Throws InputError for a value that could be more than one word of a batch script.
  void check() const;
};

std::string batch_script(const Submission& submission, const ClusterJob& job,
                         const SlurmResources& resources, const Path& program);

/// The sbatch command of a job, which waits for every job of an earlier phase to succeed.
std::vector<std::string> sbatch_command(const Submission& submission, const ClusterJob& job);

/// Writes the scripts, submits the jobs in order and saves their ids. If one is refused, cancels
/// those before it and throws.
void submit_jobs(Submission& submission, const SlurmResources& resources, const Path& program);

struct SubmissionStatus {
  std::vector<std::string>
      tasks;  ///< "done", "failed", "running", "pending", "stopped" or "unknown".
  std::string gather;
};

/// From the submission's own records and squeue; accounting (sacct) is not needed.
SubmissionStatus submission_status(const Submission& submission);

}  // namespace nullflow
