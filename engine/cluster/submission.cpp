#include "engine/cluster/submission.hpp"

#include <fmt/format.h>

#include "engine/support/errors.hpp"
#include "engine/support/text.hpp"

namespace nullflow {
namespace {

void freeze_tables(const Document& original, Entry& entry, const Path& folder) {
  Entry* file = entry.find("file");
  const bool is_table = file != nullptr && file->kind == Entry::Kind::text &&
                        entry.key != "params" && !entry.key.empty();
  if (std::error_code error;
      is_table && std::filesystem::is_regular_file(table_path(original, entry), error)) {
    const std::string bytes = read_file(table_path(original, entry));
    file->text = "inputs/" + sha256(bytes).hex().substr(0, 16) + ".csv";
    make_directories(folder / "inputs");
    replace_file(folder / file->text, bytes);
  }
  for (Entry& item : entry.items) freeze_tables(original, item, folder);
}

}  // namespace

void Submission::divide(const Pipeline& pipeline, const RunResult& dry_run,
                        std::size_t array_size) {
  const auto add = [&](ClusterJob::Phase phase, const char* name, ClusterTask task) {
    if (jobs.empty() || jobs.back().phase != phase || jobs.back().tasks == array_size) {
      jobs.push_back({phase, fmt::format("{}-{}", name, tasks.size()), tasks.size(), 0});
    }
    ++jobs.back().tasks;
    tasks.push_back(std::move(task));
  };
  const auto case_label = [&](std::size_t i) {
    return dry_run.cases[i].label.empty() ? fmt::format("case {}", i)
                                          : fmt::format("case {} ({})", i, dry_run.cases[i].label);
  };
  // A search chooses its own points as it goes, so its parts are not known beforehand.
  for (std::size_t i = 0; i < dry_run.cases.size() && !pipeline.search(); ++i) {
    for (const Share& share : dry_run.cases[i].unfinished_shares) {
      const std::string label =
          fmt::format("{}, {} part {}", case_label(i),
                      printable(pipeline.stages()[share.stage].name), share.index);
      add(ClusterJob::Phase::shares, "parts", {i, share, label});
    }
  }
  for (std::size_t i = 0; i < dry_run.cases.size(); ++i) {
    if (!dry_run.cases[i].complete)
      add(ClusterJob::Phase::cases, "cases",
          {i, {}, pipeline.search() ? fmt::format("search {}", i) : case_label(i)});
  }
  jobs.push_back({ClusterJob::Phase::gather, "gather"});
}

void Submission::freeze(const Document& document) const {
  for (const char* name : {"logs", "ended"}) make_directories(folder / name);
  Document frozen = document;
  freeze_tables(document, frozen.root, folder);
  replace_file(folder / pipeline_file, frozen.toml());
}

void Submission::save() const {
  Json file = {{"format", 1},
               {"pipeline", pipeline_file},
               {"output", output.string()},
               {"cache", cache.string()},
               {"cache_limit", cache_limit},
               {"keep_going", keep_going},
               {"tasks", Json::array()},
               {"jobs", Json::array()}};
  for (const ClusterTask& task : tasks) {
    file["tasks"].push_back({{"case", task.case_index}, {"label", task.label}});
    if (task.share) file["tasks"].back()["share"] = {task.share->stage, task.share->index};
  }
  for (const ClusterJob& job : jobs) {
    file["jobs"].push_back({{"phase", job.phase},
                            {"name", job.name},
                            {"first_task", job.first_task},
                            {"tasks", job.tasks},
                            {"id", job.id}});
  }
  replace_file(folder / "submission.json", json_text(file));
}

Submission Submission::load(const Path& folder) {
  try {
    const Json file = Json::parse(read_file(folder / "submission.json"));
    Submission submission{folder,
                          file.at("pipeline"),
                          file.at("output").get<std::string>(),
                          file.at("cache").get<std::string>(),
                          file.at("cache_limit"),
                          file.at("keep_going")};
    for (const Json& task : file.at("tasks")) {
      submission.tasks.push_back({task.at("case"), {}, task.at("label")});
      if (task.contains("share"))
        submission.tasks.back().share = Share{task["share"].at(0), task["share"].at(1)};
    }
    for (const Json& job : file.at("jobs"))
      submission.jobs.push_back(
          {job.at("phase"), job.at("name"), job.at("first_task"), job.at("tasks"), job.at("id")});
    return submission;
  } catch (const std::exception& error) {
    throw InputError(fmt::format("{} holds no usable submission ({}); submit the pipeline again",
                                 folder.string(), error.what()));
  }
}

void Submission::record_end(std::size_t task, bool succeeded) const {
  replace_file(folder / "ended" / std::to_string(task), succeeded ? "done" : "failed");
}

std::string Submission::end_of(std::size_t task) const {
  try {
    return read_file(folder / "ended" / std::to_string(task));
  } catch (const FileError&) {
    return "";
  }
}

Path Submission::folder_of(const Path& output, std::size_t n) {
  return output / "slurm" / std::to_string(n);
}

std::size_t Submission::count_in(const Path& output) {
  double last = 0;
  std::error_code error;
  for (const auto& entry : std::filesystem::directory_iterator(output / "slurm", error)) {
    last = std::max(last, parse_number(entry.path().filename().string()).value_or(0));
  }
  return static_cast<std::size_t>(std::min(last, 1e9));
}

}  // namespace nullflow
