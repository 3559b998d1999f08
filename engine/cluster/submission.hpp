#pragma once

#include <optional>

#include "engine/pipeline/pipeline.hpp"
#include "engine/run/run_result.hpp"

// A submission is a folder OUT/slurm/N holding all that its jobs need:
//   NAME.toml, inputs/   the pipeline and its tables as they were when it was submitted
//   submission.json      the options, the tasks and the jobs
//   *.sh, logs/          the batch scripts and their output
//   ended/N              "done" or "failed", written by task N

namespace nullflow {

/// What one element of a job array runs: a whole case, or one share of it.
struct ClusterTask {
  std::size_t case_index = 0;
  std::optional<Share> share;
  std::string label;
};

/// One call of sbatch. The job that gathers has no tasks.
struct ClusterJob {
  enum class Phase { shares, cases, gather };

  Phase phase = Phase::cases;
  std::string name;
  std::size_t first_task = 0;
  std::size_t tasks = 0;
  std::string id = {};  ///< Slurm's, once it is submitted.
};

struct Submission {
  Path folder;
  std::string pipeline_file;
  Path output;
  Path cache;
  std::uint64_t cache_limit = 0;
  bool keep_going = false;
  std::vector<ClusterTask> tasks = {};
  std::vector<ClusterJob> jobs = {};

  /// Adds a task for all that a dry run found missing, in arrays of at most `array_size`.
  void divide(const Pipeline& pipeline, const RunResult& dry_run, std::size_t array_size);
  /// Writes the pipeline into the folder, with copies of the tables that it reads.
  void freeze(const Document& document) const;

  void save() const;
  /// Throws InputError.
  static Submission load(const Path& folder);

  void record_end(std::size_t task, bool succeeded) const;
  /// "done", "failed", or empty if the task has not ended by itself.
  [[nodiscard]] std::string end_of(std::size_t task) const;

  /// The folder of the nth submission into an output folder, from 1; and how many there are.
  static Path folder_of(const Path& output, std::size_t n);
  static std::size_t count_in(const Path& output);
};

}  // namespace nullflow
