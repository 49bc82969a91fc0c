#pragma once

#include <cstdio>
#include <cstdlib>

/// Stops the fuzzer, which then saves the input, unless the promise holds.
inline void require(bool holds, const char* promise) {
  if (holds) return;
  std::fprintf(stderr, "broken promise: %s\n", promise);
  std::abort();
}
