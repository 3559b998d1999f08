#include <fmt/format.h>

#include <csignal>
#include <set>
#include <thread>

#include "cache/index_format.hpp"
#include "cache/layout.hpp"
#include "tests/tools/program.hpp"

namespace nullflow::testing {
namespace {

struct FaultFixture : ProgramFixture {
  /// Returns once the cache holds this many bytes, or the process has ended.
  void wait_for_bytes(const Process& process, std::uint64_t bytes) const {
    while (process.is_running() && bytes_under(scratch.path("c")) < bytes)
      std::this_thread::sleep_for(std::chrono::milliseconds(1));
  }

  [[nodiscard]] bool has_unfinished_sweeps(std::size_t steps) const {
    std::size_t found = 0;
    for (const CacheItem& item : list_items(scratch.path("c"))) {
      if (item.unfinished && item.index_bytes > 0)
        found += parse_index(read_file(index_path(item.stem))).records.size();
    }
    return found >= steps;
  }

  [[nodiscard]] std::set<std::string> stored_results() const {
    return stored(CacheItem::Kind::result);
  }

  /// The keys of that kind which the cache holds.
  [[nodiscard]] std::set<std::string> stored(CacheItem::Kind kind) const {
    std::set<std::string> keys;
    for (const CacheItem& item : list_items(scratch.path("c"))) {
      if (item.kind != kind || !exists(index_path(item.stem))) continue;
      for (const Record& record : parse_index(read_file(index_path(item.stem))).records)
        keys.insert(record.key.hex());
    }
    return keys;
  }

  [[nodiscard]] std::string clean(const std::string& options = "") const {
    return results_of("$N run p.toml --no-cache " + options);
  }

  Random random;
};

boost::test_tools::assertion_result can_mount(boost::unit_test::test_unit_id /*test*/) {
  boost::test_tools::assertion_result result(
      ProgramFixture().sh("mkdir d && unshare -rm mount -t tmpfs none d").status == 0);
  result.message() << "a small file system cannot be mounted here";
  return result;
}

BOOST_FIXTURE_TEST_SUITE(tools_faults, FaultFixture)

BOOST_AUTO_TEST_CASE(kills_at_random_moments_lose_no_finished_result) {
  constexpr std::size_t attempts = 8;
  const std::string expected = results_of("$N run p.toml --set n=6 --results-only");
  const int all_nodes = computed();
  const std::size_t all_results = stored_results().size();
  BOOST_TEST_REQUIRE(sh("rm -r c out").status == 0);
  int killed = 0;
  for (std::size_t attempt = 1; attempt <= attempts; ++attempt) {
    // Each run gets a little further than the last, and the last at least four fifths of the way.
    const std::size_t goal = all_results * (10 * attempt + random.below(10)) / 100;
    const Process process(scratch, "exec $N run p.toml --set n=6");
    std::set<std::string> finished;
    while ((finished = stored_results()).size() < goal && process.is_running())
      std::this_thread::sleep_for(std::chrono::milliseconds(1));
    process.signal(SIGKILL);
    const bool was_killed = process.wait().status == 128 + SIGKILL;
    killed += was_killed && finished.size() < all_results ? 1 : 0;
    BOOST_TEST(std::ranges::includes(stored_results(), finished));
    if (exists(scratch.path("out/p/results.json")))
      BOOST_TEST(read_file(scratch.path("out/p/results.json")) == expected);
  }
  BOOST_TEST(killed > 0);
  BOOST_TEST(results_of("$N run p.toml --set n=6") == expected);
  BOOST_TEST(computed() < all_nodes * 2 / 3);  // the results that were kept are also of use
  BOOST_TEST(sh("$N cache verify").status == 0);
}

BOOST_AUTO_TEST_CASE(a_rerun_finds_every_step_that_a_run_killed_inside_a_tile_had_stored) {
  scratch.write("costly.toml", R"toml([stage.data]
kind = "free_data"
corner = { outgoing_expansion = 2, incoming_expansion = -2 }
outgoing.shear.electric = "v*(x*z + y^3 + x*y)"
[stage.s]
kind = "evolve"
data = "data"
lmax = 24
seed = "paper"
u = { range = [-1, -0.9], degree = 12 }
v = { range = [0, 0.1], degree = 12 }
)toml");
  const std::string costly = "$N run costly.toml --out out/p";
  const std::string expected = results_of(costly + " --no-cache");
  const int all = computed();
  // Thousands of older sweeps, none of which may hide the newest.
  std::ignore = results_of("$N run p.toml --set n=28");
  const std::set<std::string> older = stored(CacheItem::Kind::intermediate);
  BOOST_TEST_REQUIRE(older.size() > 6000U);
  const auto new_steps = [&] {
    return std::ranges::count_if(stored(CacheItem::Kind::intermediate),
                                 [&](const std::string& key) { return !older.contains(key); });
  };
  const Process process(scratch, "exec " + costly + " -j 1");
  while (process.is_running() && !has_unfinished_sweeps(20))
    std::this_thread::sleep_for(std::chrono::milliseconds(1));
  process.signal(SIGKILL);
  BOOST_TEST_REQUIRE(process.wait().status == 128 + SIGKILL);
  const auto steps = new_steps();
  BOOST_TEST(steps >= 20);
  // They outlive the sweeps of finished tiles, though those are newer.
  std::ignore = results_of("$N run p.toml --set n=11 --sweep-limit 100M");
  BOOST_TEST(results_of(costly) == expected);
  BOOST_TEST(json("out/p/run.json")["tiles"]["reused"] == 0);
  BOOST_TEST(json("out/p/run.json")["nodes"]["cached"] >= steps);
  BOOST_TEST(computed() <= all - steps);
}

BOOST_AUTO_TEST_CASE(an_interrupt_stops_and_keeps_finished_nodes) {
  const std::string expected = clean("--set n=12");
  const int all = computed();
  for (const int number : {SIGINT, SIGTERM}) {
    const Process process(scratch, "exec $N run p.toml --set n=12 --results-only");
    wait_for_bytes(process, bytes_under(scratch.path("c")) + 5'000'000);
    process.signal(number);
    const Finished finished = process.wait();
    BOOST_TEST(finished.status == 128 + number);
    BOOST_TEST(mentions(finished.err, {"Interrupted"}));
    BOOST_TEST(!exists(scratch.path("out/p/results.json")));
  }
  BOOST_TEST(results_of("$N run p.toml --set n=12 --results-only") == expected);
  BOOST_TEST(computed() < all * 9 / 10);
}

BOOST_AUTO_TEST_CASE(any_file_flipped_cut_or_deleted_gives_the_same_bytes) {
  const std::string probe = "--set 'stage.p.at=[[-0.72, 0.28]]'";  // so that fields must be read
  const std::string expected = clean(probe);
  std::ignore = results_of("$N run p.toml && mv c whole");
  for (const Path& original : files_under(scratch.path("whole"))) {
    for (int fault = 0; fault < 3; ++fault) {
      BOOST_TEST_REQUIRE(sh("rm -rf c && cp -r whole c").status == 0);
      const Path file = scratch.path("c") / relative(original, scratch.path("whole"));
      std::string bytes = read_file(file);
      for (int flips = 0; flips < 50; ++flips) bytes[random.below(bytes.size())] ^= 0x10;
      replace_file(file,
                   fault == 0 ? bytes : read_file(file).substr(0, random.below(bytes.size())));
      if (fault == 2) remove(file);
      BOOST_TEST(results_of("$N run p.toml " + probe) == expected, file << ", fault " << fault);
    }
  }
}

BOOST_AUTO_TEST_CASE(four_runs_and_a_collector_share_one_cache) {
  const std::string expected = clean("--set n=5");
  std::vector<Process> runs;
  runs.reserve(4);
  for (int k = 0; k < 4; ++k)
    runs.emplace_back(scratch, fmt::format("exec $N run p.toml --set n=5 --out o{}", k));
  for (int round = 0; round < 200 && std::ranges::any_of(runs, &Process::is_running); ++round) {
    BOOST_TEST(sh(round % 2 == 0 ? "$N cache gc --limit 1M" : "$N cache clear").status == 0);
  }
  for (int k = 0; k < 4; ++k) {
    BOOST_TEST(runs[k].wait().status == 0);
    BOOST_TEST(read_file(scratch.path(fmt::format("o{}/results.json", k))) == expected);
  }
  BOOST_TEST(results_of("$N run p.toml --set n=5") == expected);
}

BOOST_AUTO_TEST_CASE(a_read_only_cache_is_read_and_not_written) {
  const std::string expected = clean("--set n=4");
  std::ignore = results_of("$N run p.toml && chmod -R a-w c");
  const std::vector<Path> before = files_under(scratch.path("c"));
  const std::string run =
      ::geteuid() == 0 ? "setpriv --bounding-set=-dac_override $N run p.toml" : "$N run p.toml";
  std::ignore = results_of(run);
  BOOST_TEST(computed() == 0);
  BOOST_TEST(results_of(run + " --set n=4 2>err") == expected);
  BOOST_TEST(
      mentions(read_file(scratch.path("err")), {"could not be cached", "Permission denied"}));
  BOOST_TEST((files_under(scratch.path("c")) == before));
  BOOST_TEST(sh("chmod -R u+w c").status == 0);
}

BOOST_AUTO_TEST_CASE(writes_that_fail_part_way_do_no_harm) {
  const std::string expected = clean();
  BOOST_TEST(results_of("ulimit -f 1000 && $N run p.toml") == expected);
  BOOST_TEST(results_of("$N run p.toml") == expected);
  const Finished finished = sh("ulimit -f 8 && $N run p.toml --quiet");
  BOOST_TEST(finished.status == 1);
  BOOST_TEST(mentions(finished.err, {"cannot write out/p/", "File too large"}));
  BOOST_TEST(!exists(scratch.path("out/p/results.json")));
}

BOOST_AUTO_TEST_CASE(a_full_disk, *boost::unit_test::precondition(can_mount)) {
  const std::string expected = clean();
  const auto on_small_disk = [](const std::string& size, const std::string& commands) {
    return fmt::format("mkdir -p d && unshare -rm sh -c 'mount -t tmpfs -o size={} none d && {}'",
                       size, commands);
  };
  BOOST_TEST(results_of(on_small_disk(
                 "1m", "$N run p.toml --cache d && $N run p.toml --cache d")) == expected);
  // Room for the results but not for the sweeps: the sweeps give way.
  BOOST_TEST(results_of(on_small_disk(
                 "8m", "$N run p.toml --cache d && $N run p.toml --cache d")) == expected);
  BOOST_TEST(computed() == 0);
  const Finished finished = sh(on_small_disk("1m",
                                             "$N run p.toml --out d -q --set stage.x.kind=export "
                                             "--set stage.x.solution=s; echo $?; ls d"));
  BOOST_TEST(finished.out.starts_with("1\n"));
  BOOST_TEST((finished.out.find("x.h5") == std::string::npos &&
              finished.out.find("results.json") == std::string::npos));
  BOOST_TEST(mentions(finished.err, {"No space left"}));
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace
}  // namespace nullflow::testing
