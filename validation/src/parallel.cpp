#include "parallel.hpp"

#include <tbb/info.h>
#include <tbb/parallel_for.h>
#include <tbb/task_arena.h>

#include <algorithm>
#include <atomic>

namespace crossq::validation {

void in_parallel(std::size_t count, int threads, const std::function<void(std::size_t)>& work) {
  const int cores = tbb::info::default_concurrency();
  tbb::task_arena arena(threads > 0 ? std::min(threads, cores) : cores);
  std::atomic<std::size_t> next = 0;
  arena.execute([&] {
    tbb::parallel_for(
        std::size_t{0}, count,
        // Isolated, or a thread that waits inside one item would start another, and spend the
        // first one's time limit on it.
        [&](std::size_t) { tbb::this_task_arena::isolate([&] { work(next++); }); },
        tbb::simple_partitioner());
  });
}

}  // namespace crossq::validation
