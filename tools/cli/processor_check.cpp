// Stops with a clear message on a processor that lacks the instructions this build uses. It runs
// before any other initialiser, and is itself compiled for the oldest x86-64.

#ifdef __x86_64__
#include <unistd.h>

namespace {

// A macro, because the builtin takes only a literal.
#define NULLFLOW_REQUIRE(feature, advice)                                 \
  if (__builtin_cpu_supports(feature) == 0) {                             \
    static const char message[] =                                         \
        "nullflow: this processor lacks " feature ", " advice             \
        ". Build nullflow from source on this machine to use it here.\n"; \
    _exit(write(STDERR_FILENO, message, sizeof message - 1) < 0 ? 1 : 2); \
  }

__attribute__((constructor(101), target("arch=x86-64"))) void require_instruction_set() {
  __builtin_cpu_init();
#ifdef __AVX512F__
  NULLFLOW_REQUIRE("avx512f", "which this build was tuned for")
#endif
#ifdef __AVX2__
  NULLFLOW_REQUIRE("avx2", "and this build needs x86-64-v3 (Haswell, Zen or later)")
#endif
#ifdef __FMA__
  NULLFLOW_REQUIRE("fma", "and this build needs x86-64-v3 (Haswell, Zen or later)")
#endif
#ifdef __BMI2__
  NULLFLOW_REQUIRE("bmi2", "and this build needs x86-64-v3 (Haswell, Zen or later)")
#endif
}

}  // namespace
#endif
