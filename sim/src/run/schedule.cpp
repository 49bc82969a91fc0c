#include "run/schedule.hpp"

#include <oneapi/tbb/parallel_pipeline.h>
#include <oneapi/tbb/task_arena.h>

#include <fmt/core.h>

#include "run/task.hpp"

namespace crossq::sim {
namespace {

/// The most bytes of rows to hold before they are merged.
constexpr std::size_t bytes_in_flight = std::size_t{16} << 20;

std::int64_t units_in_flight(const Plan& plan, const Series& series) {
  const auto stretches = static_cast<std::size_t>(series.first.stretches);
  const std::size_t units = bytes_in_flight / (plan.columns() * stretches * sizeof(double));
  return std::max<std::int64_t>(2, static_cast<std::int64_t>(units));
}

bool hand_over(const Collector& collect, const Unit& unit, Rows rows) {
  const bool complete = rows.complete;
  return collect(unit, std::move(rows)) && complete;
}

void run_on_threads(const Worker& worker, const Plan& plan, const Series& series,
                    std::int64_t threads, Watch& watch, const Collector& collect) {
  std::int64_t next = 0;
  std::int64_t merged = 0;
  std::atomic<bool> finished = false;
  const Stop stop = [&] { return finished || watch.poll(); };
  const auto issue = [&](tbb::flow_control& flow) {
    if (next == series.count || stop()) flow.stop();
    return next++;
  };
  const auto work = [&](std::int64_t i) { return worker.run(plan, series[i], stop); };
  const auto merge = [&](Rows rows) {
    if (!finished && !hand_over(collect, series[merged++], std::move(rows))) finished = true;
  };
  constexpr auto in_order = tbb::filter_mode::serial_in_order;
  tbb::parallel_pipeline(
      static_cast<std::size_t>(std::min(4 * threads, units_in_flight(plan, series))),
      tbb::make_filter<void, std::int64_t>(in_order, issue) &
          tbb::make_filter<std::int64_t, Rows>(tbb::filter_mode::parallel, work) &
          tbb::make_filter<Rows, void>(in_order, merge));
}

/// Not every executor can be stopped within a call, so each call gets about half a second of work.
void run_on_executor(const Plan& plan, const Series& series, const Executor& executor, Watch& watch,
                     const Collector& collect) {
  std::int64_t wave = 4;
  for (std::int64_t next = 0; next < series.count && !watch.poll();) {
    std::vector<std::string> tasks;
    for (std::int64_t i = next; i < std::min(next + wave, series.count); ++i) {
      tasks.push_back(encode_task(plan, series[i], watch.remaining()));
    }
    const double began = watch.elapsed();
    const std::vector<std::string> answers = executor(tasks);
    const bool was_stopped = answers.size() < tasks.size() && watch.poll();
    if (answers.size() != tasks.size() && !was_stopped) {
      throw model::InputError(
          fmt::format("the executor gave {} answers to {} tasks; it must give one each",
                      answers.size(), tasks.size()));
    }
    if (watch.elapsed() - began < 0.4) wave = std::min(2 * wave, units_in_flight(plan, series));
    for (const std::string& answer : answers) {
      const Unit unit = series[next++];
      Rows rows = decode_answer(answer, plan, unit);
      if (!rows.complete) watch.expire(Ending::time_limit);
      if (!hand_over(collect, unit, std::move(rows))) return;
    }
  }
}

}  // namespace

void run_series(const Worker& worker, const Plan& plan, const Series& series,
                const Options& options, Watch& watch, const Collector& collect) {
  if (options.executor) {
    run_on_executor(plan, series, options.executor, watch, collect);
    return;
  }
  const int cores = tbb::this_task_arena::max_concurrency();
  const int threads = options.threads == 0 ? cores : std::min(options.threads, cores);
  if (threads == 1 || series.count == 1) {
    const Stop stop = [&] { return watch.poll(); };
    for (std::int64_t i = 0; i < series.count && !stop(); ++i) {
      if (!hand_over(collect, series[i], worker.run(plan, series[i], stop))) break;
    }
    return;
  }
  const auto run = [&] { run_on_threads(worker, plan, series, threads, watch, collect); };
  if (threads == cores) {
    // Isolated, so that a waiting thread does not take up another simulation of a sweep.
    tbb::this_task_arena::isolate(run);
  } else {
    tbb::task_arena(threads).execute(run);
  }
}

}  // namespace crossq::sim
