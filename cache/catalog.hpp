#pragma once

#include <memory>
#include <mutex>
#include <optional>
#include <set>
#include <unordered_map>
#include <vector>

#include "cache/index_format.hpp"
#include "cache/layout.hpp"

namespace nullflow {

/// What this process knows of the packs: key → outputs, and value → places. Thread-safe.
class Catalog {
 public:
  struct Pack {
    Path stem;
    Retention retention = Retention::result;
    bool in_use = false;
  };
  struct Place {
    std::shared_ptr<Pack> pack;
    std::uint64_t offset = 0;
    std::uint64_t size = 0;
  };

  /// Uses of a pack are stamped on its index, for eviction, unless `read_only`.
  Catalog(Path cache, bool read_only);

  /// The outputs of a node, if all of them have a place.
  std::optional<std::vector<Digest>> find(const Digest& key, Retention retention);
  std::optional<Place> locate(const Digest& value);
  bool in_use(const Path& stem);

  void add(const std::shared_ptr<Pack>& pack, const Record& record);
  void forget(const Path& stem, const Digest& value);
  void forget(const Path& stem);

 private:
  void load(Retention retention);
  void insert(const std::shared_ptr<Pack>& pack, const Record& record);
  void use(Pack& pack);
  const Place* place_of(const Digest& value);

  struct Node {
    std::shared_ptr<Pack> pack;
    std::vector<Digest> outputs;
  };

  Path cache_;
  bool read_only_;
  std::mutex mutex_;
  std::set<Retention> loaded_;
  std::set<Path> in_use_;
  std::unordered_map<Digest, Node> nodes_;
  std::unordered_multimap<Digest, Place> places_;
};

}  // namespace nullflow
