#include <fmt/format.h>

#include <algorithm>

#include "cache/store.hpp"
#include "engine/cluster/process.hpp"
#include "engine/cluster/slurm.hpp"
#include "engine/report/escape.hpp"
#include "engine/report/table.hpp"
#include "engine/run/output_folder.hpp"
#include "engine/run/progress.hpp"
#include "engine/support/errors.hpp"
#include "engine/support/text.hpp"
#include "tools/cli/commands.hpp"

namespace nullflow {
namespace {

namespace fs = std::filesystem;

void print_scripts(const Submission& submission, const SlurmResources& resources,
                   const Path& program) {
  for (const ClusterJob& job : submission.jobs) {
    std::vector<std::string> words;
    std::ranges::transform(sbatch_command(submission, job), std::back_inserter(words), shell_word);
    print(fmt::format("{}# Submitted by: {}\n\n", batch_script(submission, job, resources, program),
                      printable(joined(words, " "))));
  }
}

int run_task(const Submission& submission, const ClusterTask& task, const Arguments& arguments,
             const Registry& registry) {
  const std::unique_ptr<Pipeline> pipeline = arguments.pipeline(registry);
  const std::atomic<int>& interrupt = catch_interrupts();
  // Sweeps would load a shared file system for little gain: a resubmitted task resumes at its last
  // tile.
  Store store(submission.cache, submission.cache_limit, Store::Access::results_only);
  Session session(*pipeline, {.store = &store,
                              .threads = arguments.thread_count(),
                              .keep_going = submission.keep_going,
                              .only_case = task.case_index,
                              .share = task.share,
                              .interrupt = &interrupt});
  tell(fmt::format("{} on {}", task.label, counted(arguments.thread_count(), "thread")));
  const Progress progress(session, 1);
  const std::vector<std::string> errors = session.run().messages(&CaseResult::errors);
  store.close();
  if (interrupt != 0) return 128 + interrupt;
  for (const std::string& error : errors) tell(error);
  if (!store.trouble().empty())
    throw std::runtime_error("this task's results could not be cached: " + store.trouble());
  return errors.empty() ? 0 : 1;
}

}  // namespace

int submit_command(const Arguments& arguments, const Registry& registry) {
  const SlurmResources resources{arguments.partition, arguments.account, arguments.time,
                                 arguments.cpus, arguments.memory};
  resources.check();
  const std::unique_ptr<Pipeline> pipeline = arguments.pipeline(registry);
  admit(*pipeline, arguments.thread_count());

  const Path output = fs::absolute(arguments.output_folder());
  Submission submission{Submission::folder_of(output, Submission::count_in(output) + 1),
                        Path(arguments.file).stem().string() + ".toml",
                        output,
                        fs::absolute(arguments.cache_folder()),
                        arguments.cache_limit(),
                        arguments.keep_going};
  Store store(submission.cache, submission.cache_limit, Store::Access::read_only);
  submission.divide(*pipeline, Session(*pipeline, {.store = &store, .dry_run = true}).run(),
                    arguments.array_size);
  const Path program = fs::read_symlink("/proc/self/exe");
  if (arguments.dry_run) {
    print_scripts(submission, resources, program);
    tell(fmt::format("Would submit {} and a job that gathers the results.",
                     counted(submission.tasks.size(), "task")));
    return 0;
  }
  try {
    run_process({"sbatch", "--version"}, true);
  } catch (const FileError& error) {
    throw InputError(fmt::format(
        "{}; submit from a machine with Slurm, or see the scripts with --dry-run", error.what()));
  }
  OutputFolder(output).retire();
  submission.freeze(pipeline->document());
  submit_jobs(submission, resources, program);
  for (const ClusterJob& job : submission.jobs) {
    print(fmt::format("job {}: {}\n", job.id,
                      job.tasks > 0 ? job.name + ", " + counted(job.tasks, "task") : job.name));
  }
  tell(fmt::format("Follow it with: nullflow status {}",
                   shell_word(arguments.output_folder().string())));
  return 0;
}

int status_command(const Arguments& arguments, const Registry& /*registry*/) {
  const Path output = arguments.output.empty() && fs::is_directory(arguments.file)
                          ? Path(arguments.file)
                          : arguments.output_folder();
  const std::size_t count = Submission::count_in(output);
  if (count == 0)
    throw InputError(
        fmt::format("nothing has been submitted into {}; give the --out that submit was given",
                    output.string()));
  const Submission submission = Submission::load(Submission::folder_of(output, count));
  const SubmissionStatus status = submission_status(submission);
  std::vector<std::vector<std::string>> rows;
  std::map<std::string, std::size_t> totals;
  for (const ClusterJob& job : submission.jobs) {
    for (std::size_t i = 0; i < job.tasks; ++i) {
      const std::string& state = status.tasks[job.first_task + i];
      ++totals[state];
      if (state != "done")
        rows.push_back(
            {fmt::format("{}_{}", job.id, i), state, submission.tasks[job.first_task + i].label});
    }
  }
  std::vector<std::string> summary{counted(submission.tasks.size(), "task")};
  for (const auto& [state, total] : totals) summary.push_back(fmt::format("{} {}", total, state));
  print(fmt::format("{}{}; gather {}\n", aligned(rows), joined(summary, ", "), status.gather));
  const bool trouble = totals.contains("failed") || totals.contains("stopped") ||
                       status.gather == "failed" || status.gather == "stopped";
  if (trouble)
    tell(fmt::format("See {}. Submitting again runs only what is not cached.",
                     (submission.folder / "logs").string()));
  return trouble ? 1 : 0;
}

int task_command(const Arguments& arguments, const Registry& registry) {
  const Submission submission = Submission::load(arguments.file);
  if (arguments.task > submission.tasks.size()) throw InputError("the submission has no such task");
  Arguments frozen = arguments;
  frozen.file = (submission.folder / submission.pipeline_file).string();
  frozen.output = submission.output.string();
  frozen.cache = submission.cache.string();
  frozen.limit = std::to_string(submission.cache_limit);
  frozen.keep_going = submission.keep_going;
  frozen.results_only = true;
  const bool gathers = arguments.task == submission.tasks.size();
  int status = 1;
  try {
    status = gathers ? run_command(frozen, registry)
                     : run_task(submission, submission.tasks[arguments.task], frozen, registry);
  } catch (const std::exception&) {
    submission.record_end(arguments.task, false);
    throw;
  }
  if (status < 128) submission.record_end(arguments.task, status == 0);
  // Slurm runs the next phase only after success; with --keep-going a failed case must not stop it.
  return status == 1 && submission.keep_going && !gathers ? 0 : status;
}

}  // namespace nullflow
