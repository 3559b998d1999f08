#pragma once

#include "engine/support/parallel.hpp"
#include "nodes/math/spectral/basis.hpp"

namespace nullflow {

/// Of tabulating a basis on so many rings, for all spins and in extended precision.
inline Work table_work(const Basis& basis, std::size_t rings) {
  constexpr std::size_t per_entry = 200;
  return {.streamed = per_entry * basis.size() * rings};
}

}  // namespace nullflow
