#pragma once

#include <cstddef>
#include <functional>

namespace crossq::validation {

/// Calls `work` for 0 to count − 1, about in that order, on this many threads (0 is all cores).
void in_parallel(std::size_t count, int threads, const std::function<void(std::size_t)>& work);

}  // namespace crossq::validation
