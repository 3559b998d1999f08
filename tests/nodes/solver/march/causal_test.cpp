#include "cache/store.hpp"
#include "tests/nodes/solver/march/refined.hpp"

namespace nullflow::testing {

BOOST_FIXTURE_TEST_SUITE(refine_reruns, PhysicsRunner)

const std::string wave = "0.4*sin(40*v)";
const std::string wavy = grid_free(free_keys("outgoing.scalar_rate = \"" + wave +
                                             "\"\nincoming.scalar_rate = \"0.3*sin(60*u)\""),
                                   "-1, -0.6", "0, 0.8") +
                         probe_stage("[-0.6, 0.8], [-0.7, 0.5]");

BOOST_AUTO_TEST_CASE(results_have_the_same_bytes_at_any_thread_count_cold_or_warm) {
  const std::string expected = run(wavy).bytes;
  for (const int count : {1, 8}) {
    threads = count;
    BOOST_TEST(cold(wavy).bytes == expected);
    const Ran warm = run(wavy);
    BOOST_TEST(warm.bytes == expected);
    BOOST_TEST(warm.all_computed == 0U);
  }
}

BOOST_AUTO_TEST_CASE(a_moved_probe_reruns_no_tile) {
  run(wavy);
  const Overrides moved{"stage.p.at=[[-0.9, 0.1]]"};
  BOOST_TEST(plan(wavy, moved).at("s").verdict == "cached");
  const Ran ran = run(wavy, moved);
  BOOST_TEST(ran.all_computed == ran.computed.at("p"));
  BOOST_TEST(ran.bytes == cold(wavy, moved).bytes);
}

BOOST_AUTO_TEST_CASE(a_late_change_reruns_its_causal_future_and_an_early_one_all) {
  const Ran first = run(wavy);
  const auto changed_at = [&](const char* v) {
    const Overrides change{
        fmt::format("stage.data.outgoing.scalar_rate={} + 0.1*max(0, v - {})^12", wave, v)};
    Ran ran = run(wavy, change);
    BOOST_TEST(ran.bytes == cold(wavy, change).bytes);
    return ran;
  };
  const Ran late = changed_at("0.62");
  BOOST_TEST(late.at("p.sections.1") == first.at("p.sections.1"));
  BOOST_TEST(late.computed.at("s") < first.computed.at("s") / 3);
  BOOST_TEST(changed_at("0.01").computed.at("s") > first.computed.at("s") * 3 / 4);
}

BOOST_AUTO_TEST_CASE(
    a_longer_range_in_u_or_in_v_reuses_most_tiles_and_has_the_bytes_of_a_cold_run) {
  const Ran first = run(wavy);
  BOOST_TEST(first.tiles.total == first["s.tiles"]);
  BOOST_TEST(first.tiles.reused == 0U);
  for (const char* longer : {"stage.s.v.range=[0, 0.88]", "stage.s.u.range=[-1, -0.56]"}) {
    const Ran ran = run(wavy, {longer});
    BOOST_TEST(ran.tiles.reused > first.tiles.total * 7 / 10, longer);
    BOOST_TEST(ran.tiles.reused < ran.tiles.total, longer);
    BOOST_TEST(ran.bytes == cold(wavy, {longer}).bytes);
  }
  BOOST_TEST(run(wavy).tiles.reused == first.tiles.total);
  BOOST_TEST(run(wavy, {"stage.s.u.range=[-1.01, -0.6]"}).tiles.reused == 0U);
}

BOOST_AUTO_TEST_CASE(a_cache_smaller_than_the_run_still_gives_its_bytes) {
  const std::string expected = cold(wavy).bytes;
  for (const std::uint64_t limit : {300'000, 1}) {
    cache_limit = limit;
    BOOST_TEST(run(wavy).bytes == expected);
    BOOST_TEST(run(wavy).bytes == expected);
  }
}

BOOST_AUTO_TEST_CASE(a_mesh_whose_tile_is_damaged_is_made_again) {
  run(wavy, {"stage.p.at=[[-1, 0]]"});
  for (const CacheItem& item : list_items(scratch.path("cache"))) {
    if (item.kind != CacheItem::Kind::result) continue;
    std::string bytes = read_file(pack_path(item.stem));
    // Tiles are far longer than this stride, and most other values far shorter.
    for (std::size_t at = bytes.size() / 2; at < bytes.size() * 9 / 10; at += 5000) bytes[at] ^= 1;
    replace_file(pack_path(item.stem), bytes);
  }
  const std::string audited = wavy + "[stage.r]\nkind = \"residuals\"\nsolution = \"s\"\n";
  const Ran ran = run(audited);
  BOOST_TEST(ran.computed.at("s") > 0U);
  BOOST_TEST(ran.bytes == cold(audited).bytes);
  BOOST_TEST(run(audited).all_computed == 0U);
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace nullflow::testing
