#include "engine/cluster/slurm.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include "engine/cluster/process.hpp"
#include "engine/report/escape.hpp"
#include "engine/support/errors.hpp"
#include "engine/support/text.hpp"

namespace nullflow {
namespace {

std::vector<std::pair<const char*, std::string>> directives_of(const SlurmResources& resources) {
  return {{"partition", resources.partition},
          {"account", resources.account},
          {"time", resources.time},
          {"cpus-per-task", resources.cpus},
          {"mem", resources.memory}};
}

/// "JOB" or "JOB_INDEX" → "running" or "pending". Nothing if squeue does not answer.
std::optional<std::map<std::string, std::string>> queued_jobs() {
  try {
    // By user, because asking for a job that Slurm has forgotten is an error.
    const ProcessResult squeue = run_process(
        {"squeue", "--noheader", "--array", fmt::format("--user={}", ::getuid()), "--format=%i %T"},
        true);
    if (squeue.status != 0) return {};
    std::map<std::string, std::string> states;
    for (const std::string& line : split(squeue.output, '\n')) {
      const std::vector<std::string> words = split(trimmed(line), ' ');
      states[words.front()] = words.back() == "PENDING" ? "pending" : "running";
    }
    return states;
  } catch (const FileError&) {
    return {};
  }
}

std::string submit_one(const Submission& submission, const ClusterJob& job) {
  const ProcessResult sbatch = run_process(sbatch_command(submission, job));
  // The last line is "ID" or "ID;CLUSTER"; a site's wrapper may print more before it.
  std::string id = split(split(trimmed(sbatch.output), '\n').back(), ';')[0];
  if (sbatch.status != 0 || !parse_number(id)) {
    throw std::runtime_error(
        fmt::format("sbatch refused the job {}; see its message above, and check --partition, "
                    "--account and the resources",
                    job.name));
  }
  return id;
}

}  // namespace

void SlurmResources::check() const {
  for (const auto& [name, value] : directives_of(*this)) {
    if (lower_case(value).find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789_-.,:@+/") !=
        std::string::npos) {
      throw InputError(fmt::format(
          "{} is not a value that Slurm's --{} takes; use letters, digits and _-.,:@+/ only",
          in_quotes(value), name));
    }
  }
}

std::string batch_script(const Submission& submission, const ClusterJob& job,
                         const SlurmResources& resources, const Path& program) {
  std::string script = fmt::format(
      "#!/bin/sh\n#SBATCH --job-name=nullflow-{}\n#SBATCH --nodes=1\n#SBATCH --ntasks=1\n",
      job.name);
  if (job.tasks > 0) script += fmt::format("#SBATCH --array=0-{}\n", job.tasks - 1);
  script += fmt::format("#SBATCH --output=logs/{}{}.log\n", job.name, job.tasks > 0 ? "+%a" : "");
  for (const auto& [name, value] : directives_of(resources)) {
    if (!value.empty()) script += fmt::format("#SBATCH --{}={}\n", name, value);
  }
  const std::string task = job.tasks > 0
                               ? fmt::format("\"$(({} + SLURM_ARRAY_TASK_ID))\"", job.first_task)
                               : std::to_string(submission.tasks.size());
  return script + fmt::format("exec {} task {} {}\n", shell_word(program.string()),
                              shell_word(submission.folder.string()), task);
}

std::vector<std::string> sbatch_command(const Submission& submission, const ClusterJob& job) {
  std::vector<std::string> command{"sbatch", "--parsable", "--chdir=" + submission.folder.string()};
  // Slurm forgets a job some minutes after it ends, but these were submitted a moment ago.
  std::string earlier;
  for (const ClusterJob& other : submission.jobs) {
    if (other.phase < job.phase)
      earlier += ":" + (other.id.empty() ? "<" + other.name + ">" : other.id);
  }
  if (!earlier.empty())
    command.insert(command.end(), {"--dependency=afterok" + earlier, "--kill-on-invalid-dep=yes"});
  command.push_back((submission.folder / (job.name + ".sh")).string());
  return command;
}

void submit_jobs(Submission& submission, const SlurmResources& resources, const Path& program) {
  submission.save();
  std::vector<std::string> cancel{"scancel"};
  try {
    for (ClusterJob& job : submission.jobs) {
      replace_file(submission.folder / (job.name + ".sh"),
                   batch_script(submission, job, resources, program));
      cancel.push_back(job.id = submit_one(submission, job));
    }
  } catch (const std::runtime_error&) {
    if (cancel.size() > 1) run_process(cancel);
    throw;
  }
  submission.save();
}

SubmissionStatus submission_status(const Submission& submission) {
  // The queue first: a task that ends between the two looks is then not taken for stopped.
  const auto queue = queued_jobs();
  const auto state = [&](std::size_t task, const std::string& id) -> std::string {
    if (std::string end = submission.end_of(task); !end.empty()) return end;
    if (!queue) return "unknown";
    return !id.empty() && queue->contains(id) ? queue->at(id) : "stopped";
  };
  SubmissionStatus status;
  for (const ClusterJob& job : submission.jobs) {
    for (std::size_t i = 0; i < job.tasks; ++i)
      status.tasks.push_back(state(job.first_task + i, fmt::format("{}_{}", job.id, i)));
    if (job.tasks == 0) status.gather = state(submission.tasks.size(), job.id);
  }
  return status;
}

}  // namespace nullflow
