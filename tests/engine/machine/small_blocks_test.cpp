#include "engine/support/small_blocks.hpp"

#include <malloc.h>

#include <algorithm>
#include <span>
#include <thread>

#include "tests/support/scratch.hpp"

namespace nullflow::testing {
namespace {

BOOST_AUTO_TEST_SUITE(engine_small_blocks)

BOOST_AUTO_TEST_CASE(blocks_are_large_enough_and_apart_whichever_thread_freed_them) {
  Random random;
  std::vector<std::span<char>> held(200);
  const auto churn = [&] {
    for (int step = 0; step < 5000; ++step) {
      const std::size_t k = random.below(held.size());
      std::span<char>& block = held[k];
      if (std::ranges::count(block, static_cast<char>(k)) != std::ssize(block)) return false;
      small_blocks::give_back(block.data(), block.size());
      const std::size_t bytes = random.below(std::size_t{40} << random.below(10));
      block = {static_cast<char*>(small_blocks::take(bytes)), bytes};
      if (::malloc_usable_size(block.data()) < bytes) return false;
      std::ranges::fill(block, static_cast<char>(k));
    }
    return true;
  };
  bool elsewhere = false;
  std::thread([&] { elsewhere = churn(); }).join();
  BOOST_TEST(elsewhere);
  BOOST_TEST(churn());
  for (const std::span<char> block : held) std::free(block.data());
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace
}  // namespace nullflow::testing
