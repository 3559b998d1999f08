#include "engine/graph/task.hpp"

#include <fmt/format.h>
#include <gnu/libc-version.h>

#include <algorithm>
#include <unordered_set>

#include "cache/store.hpp"

namespace nullflow {

Slot::Object Slot::load(Object (*parse)(std::string_view)) {
  const std::lock_guard lock(mutex);
  if (Object object = shared.lock()) return object;
  const std::optional<std::string> bytes = store != nullptr ? store->read(digest) : std::nullopt;
  if (!bytes) throw ValueLost();
  Object object = parse(*bytes);
  shared = object;
  if (stays_loaded) held = object;
  return object;
}

Digest Task::key() const {
  // The C library is chosen when the program starts, and its exp and pow are part of the code.
  std::string bytes = fmt::format("{}\n{}\n{}\n{}\n{}\n", type.name, type.code,
                                  gnu_get_libc_version(), outputs.size(), parameters.size());
  bytes += parameters;
  for (const auto& input : inputs) bytes += input->digest.view();
  return sha256(bytes);
}

std::vector<bool> Graph::needed_for(const Slots& targets) const {
  std::unordered_set<const Slot*> wanted;
  for (const auto& target : targets) wanted.insert(target.get());
  std::vector<bool> needed(tasks_.size());
  for (std::size_t i = tasks_.size(); i-- > 0;) {
    needed[i] = std::ranges::any_of(
        tasks_[i].outputs, [&](const auto& output) { return wanted.contains(output.get()); });
    if (!needed[i]) continue;
    for (const auto& input : tasks_[i].inputs) wanted.insert(input.get());
  }
  return needed;
}

std::vector<Task> Graph::take(const Slots& targets) {
  const std::vector<bool> needed = needed_for(targets);
  std::vector<Task> taken;
  std::vector<Task> left;
  for (std::size_t i = 0; i < tasks_.size(); ++i)
    (needed[i] ? taken : left).push_back(std::move(tasks_[i]));
  tasks_ = std::move(left);
  return taken;
}

Slots Graph::admissions(const Slots& targets) const {
  const std::vector<bool> needed = needed_for(targets);
  Slots outputs;
  for (std::size_t i = 0; i < tasks_.size(); ++i) {
    if (needed[i] && tasks_[i].type.admission) outputs.push_back(tasks_[i].outputs.front());
  }
  return outputs;
}

}  // namespace nullflow
