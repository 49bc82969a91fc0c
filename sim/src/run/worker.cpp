#include "run/worker.hpp"

namespace crossq::sim {
namespace {

/// The kernel has no clock: over whole cycles, the areas under the counts are sums of times.
void copy_lane(const kernel::LaneSums& lane, std::span<double> row) {
  const auto customers = static_cast<double>(lane.customers);
  for (const auto i : {sum::arrivals, sum::served, sum::batches, sum::completions, sum::spacings}) {
    row[i] = customers;
  }
  row[sum::cycles] = static_cast<double>(lane.cycles);
  row[sum::delayed] = static_cast<double>(lane.waiting);
  row[sum::waits] = row[sum::queue_area] = lane.waits;
  row[sum::squared_waits] = lane.squared_waits;
  row[sum::sojourns] = row[sum::system_area] = lane.waits + lane.services;
  row[sum::time] = lane.gaps;
  row[sum::busy_time] = lane.services;
  row[sum::idle_periods] = static_cast<double>(lane.idle_periods);
  row[sum::idle_time] = lane.idle_time;
  row[sum::spacing_time] = lane.interdepartures;
  row[sum::squared_spacings] = lane.squared_interdepartures;
  std::size_t column = sum::count;
  for (const auto count : lane.above) row[column++] = static_cast<double>(count);
  for (const auto count : lane.histogram) row[column++] = static_cast<double>(count);
}

kernel::WaitGrid kernel_grid(const kernel::Kernel& kernel, const Plan& plan) {
  const Graded& graded = plan.graded;
  if (graded.points_per_octave == 0) return kernel.grid_at(plan.grids.at(0).points);
  return kernel.graded_grid(graded.step, graded.top, static_cast<int>(graded.points_per_octave));
}

}  // namespace

Worker::Worker(const model::Queue& queue, const model::Query& query, bool with_kernel)
    : events_(queue, query) {
  if (with_kernel) kernel_.emplace(queue.arrival, queue.service);
  if (query.transient) transient_.emplace(queue, query);
}

Rows Worker::run(const Plan& plan, const Unit& unit, const Stop& stop) const {
  if (plan.method == Method::replications) {
    return transient::replicate(transient_.value(), plan, unit, stop);
  }
  if (plan.method != Method::vector_cycles) return event::run_unit(events_, plan, unit, stop);
  const kernel::Work work{.seed = plan.seed,
                          .unit = unit.index,
                          .customers = unit.length,
                          .total = unit.cap,
                          .tails = events_.tails,
                          .grid = kernel_grid(kernel_.value(), plan),
                          .stride = static_cast<int>(plan.stride)};
  const auto lanes = kernel_->run(work, stop);
  Rows rows{.columns = plan.columns(), .complete = lanes.has_value()};
  for (std::size_t i = 0; lanes && i < kernel::lanes; ++i) {
    if ((*lanes)[i].customers > 0) copy_lane((*lanes)[i], rows.add_row());
  }
  return rows;
}

}  // namespace crossq::sim
