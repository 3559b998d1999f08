#include <fmt/format.h>

#include "cache/maintenance.hpp"
#include "engine/report/table.hpp"
#include "engine/support/errors.hpp"
#include "engine/support/text.hpp"
#include "tools/cli/commands.hpp"

namespace nullflow {
namespace {

std::string size_text(std::uint64_t bytes) { return format_size(static_cast<double>(bytes)); }

int show_stats(const Path& cache, std::uint64_t limit) {
  const CacheStats stats = cache_stats(cache);
  print(aligned({{"folder", cache.string()},
                 {"size", fmt::format("{} ({} bytes)", size_text(stats.bytes), stats.bytes)},
                 {"limit", size_text(limit)},
                 {"results", size_text(stats.result_bytes)},
                 {"intermediate sweeps", size_text(stats.intermediate_bytes)},
                 {"nodes", std::to_string(stats.nodes)},
                 {"files", std::to_string(stats.files)}}));
  return 0;
}

int verify(const Path& cache) {
  const Verification found = verify_cache(cache);
  print(fmt::format("{} checked, {} damaged.\n", counted(found.values, "value"), found.damaged));
  if (found.damaged == 0) return 0;
  tell(
      "Damaged entries are struck off where the cache is writable, and are computed again when "
      "needed.");
  return 1;
}

int collect(const Path& cache, const CollectionPolicy& policy) {
  const Collection done = collect_garbage(cache, policy);
  print(fmt::format("{} {} ({}), leaving {}.\n", policy.dry_run ? "Would delete" : "Deleted",
                    counted(done.files, "file"), size_text(done.bytes), size_text(done.remaining)));
  if (done.refused)
    throw std::runtime_error(
        fmt::format("some files in {} could not be deleted; check its permissions",
                    store_folder(cache).string()));
  return 0;
}

}  // namespace

int cache_command(const Arguments& arguments, const Registry& /*registry*/) {
  const Path cache = arguments.cache_folder();
  if (std::error_code error; !std::filesystem::is_directory(store_folder(cache), error))
    tell(cache.string() + " holds no nullflow cache.");
  if (arguments.name == "stats") return show_stats(cache, arguments.cache_limit());
  if (arguments.name == "verify") return verify(cache);
  return collect(cache, {.limit = arguments.name == "clear" ? 0 : arguments.cache_limit(),
                         .dry_run = arguments.dry_run});
}

}  // namespace nullflow
