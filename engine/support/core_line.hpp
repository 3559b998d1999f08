#pragma once

#include <cstddef>

namespace nullflow {

/// What different cores write is kept this many bytes apart, or it would pass to and fro between
/// their caches. It is two cache lines, as processors fetch those in pairs.
constexpr std::size_t apart_for_cores = 128;

}  // namespace nullflow
