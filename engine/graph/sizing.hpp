#pragma once

namespace nullflow {

/// True during the first of write_archive's two passes, which reads no byte and only counts them.
bool is_sizing_archive();

}  // namespace nullflow
