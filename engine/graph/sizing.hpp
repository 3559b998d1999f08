#pragma once

#include <cstddef>

namespace nullflow {

/// True if write_archive will only count the next so many bytes, and not read them. It does that
/// with a long value, which it then writes again into a buffer of the right size.
bool is_sizing_archive(std::size_t bytes);

}  // namespace nullflow
