#pragma once

#include <functional>

#include "crossq/sim/options.hpp"
#include "run/plan.hpp"
#include "run/watch.hpp"
#include "run/worker.hpp"

namespace crossq::sim {

/// Work units that are alike but for their streams, which are numbered from `first.index` on.
/// The first one's cap is that of all together.
struct Series {
  Unit first;
  std::int64_t count = 1;

  Unit operator[](std::int64_t i) const {
    Unit unit = first;
    unit.index += static_cast<std::uint64_t>(i);
    if (unit.cap != no_cap) unit.cap -= std::min(i * unit.stretches * unit.length, unit.cap - 1);
    return unit;
  }
};

/// Takes one unit's rows, and says whether it wants more.
using Collector = std::function<bool(const Unit&, Rows)>;

/// Runs the units on the options' threads or executor, and hands over their rows in order,
/// whatever order they end in. When the watch expires, the first unit cut short is the last.
void run_series(const Worker& worker, const Plan& plan, const Series& series,
                const Options& options, Watch& watch, const Collector& collect);

}  // namespace crossq::sim
