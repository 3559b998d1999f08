#include "engine/graph/task.hpp"

#include <fmt/compile.h>
#include <fmt/format.h>

#include <algorithm>
#include <unordered_set>
#include <utility>

#include "cache/store.hpp"
#include "engine/support/maths_library.hpp"

namespace nullflow {
namespace {

thread_local std::vector<Digest> saved_references;
thread_local Store* store_being_read = nullptr;

}  // namespace

std::shared_ptr<Slot> held_slot(const Digest& digest, Slot::Object value) {
  auto slot = std::make_shared<Slot>();
  slot->state = Slot::State::ready;
  slot->digest = digest;
  slot->shared = slot->held = std::move(value);
  return slot;
}

void save_reference(const Slot& slot) {
  if (slot.state != Slot::State::ready) throw std::logic_error("a Ref names an unfinished value");
  saved_references.push_back(slot.digest);
  if (slot.references) std::ranges::copy(*slot.references, std::back_inserter(saved_references));
}

std::shared_ptr<Slot> load_reference(const Digest& digest) {
  auto slot = std::make_shared<Slot>();
  slot->state = Slot::State::ready;
  slot->digest = digest;
  slot->store = store_being_read;
  return slot;
}

References take_saved_references() {
  if (saved_references.empty()) return nullptr;
  std::vector<Digest> digests = std::exchange(saved_references, {});
  std::ranges::sort(digests, {}, &Digest::view);
  digests.erase(std::unique(digests.begin(), digests.end()), digests.end());
  return std::make_shared<const std::vector<Digest>>(std::move(digests));
}

Slot::Object Slot::load(Object (*parse)(std::string_view)) {
  const std::lock_guard lock(mutex);
  if (Object object = shared.lock()) return object;
  std::optional<std::string> bytes;
  if (read_aside) {
    bytes = read_aside();
  } else if (store != nullptr) {
    bytes = store->read(digest);
  }
  if (!bytes) throw ValueLost();
  store_being_read = store;
  Object object = parse(*bytes);
  shared = object;
  if (stays_loaded) held = object;
  return object;
}

Digest Task::key() const {
  // The C library is chosen when the program starts, and its exp and pow are part of the code.
  constexpr std::size_t usual_size = 1024;
  fmt::basic_memory_buffer<char, usual_size> bytes;
  fmt::format_to(fmt::appender(bytes), FMT_COMPILE("{}\n{}\n{}\n{}\n{}\n{}"), type.name, type.code,
                 maths_library_identity(), outputs.size(), parameters.size(), parameters);
  for (const auto& input : inputs) bytes.append(input->digest.view());
  return sha256({bytes.data(), bytes.size()});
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
