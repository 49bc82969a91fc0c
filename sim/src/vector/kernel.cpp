#include "vector/kernel.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <stdexcept>

#include "vector/recursion.hpp"
#include "vector/sampler.hpp"

namespace crossq::sim::kernel {

struct Kernel::State {
  State(const model::Law& arrival, const model::Law& service)
      : ticks(arrival, service),
        gaps(arrival, ticks),
        services(service, ticks),
        has_ties(arrival.discrete_weight() > 0 && service.discrete_weight() > 0),
        is_discrete(arrival.is_discrete() && service.is_discrete()) {}

  Ticks ticks;
  Sampler gaps;
  Sampler services;
  bool has_ties;
  bool is_discrete;
};

namespace {

/// A unit's gaps and services, by the block or one customer at a time.
class UnitInput {
 public:
  UnitInput(const Sampler& gap_law, const Sampler& service_law, Streams& streams,
            const std::function<bool()>& stop)
      : gap_variates_(gap_law, streams), service_variates_(service_law, streams), stop_(stop) {}

  /// Both give false if the unit is to be abandoned.
  bool next_block() {
    gap_variates_.fill(gaps);
    service_variates_.fill(services);
    at_ = block_size;
    return ++blocks_ % blocks_between_polls != 0 || !stop_ || !stop_();
  }
  bool next_customer() {
    if (at_ + 1 < block_size) {
      ++at_;
      return true;
    }
    const bool goes_on = next_block();
    at_ = 0;
    return goes_on;
  }
  double gap() const { return gaps[at_]; }
  double service() const { return services[at_]; }

  Block gaps;
  Block services;

 private:
  static constexpr std::uint64_t blocks_between_polls = 1024;

  Variates gap_variates_;
  Variates service_variates_;
  const std::function<bool()>& stop_;
  std::size_t at_ = block_size;
  std::uint64_t blocks_ = 0;
};

/// Runs `width` lanes to their ends, and takes their customers off `left`; false if abandoned.
bool run_lane_group(Recursion& recursion, UnitInput& input, std::int64_t customers,
                    std::int64_t& left, std::span<LaneSums> sums) {
  for (auto blocks = std::min(customers, left) / std::int64_t{block_rows}; blocks > 0; --blocks) {
    if (!input.next_block()) return false;
    recursion.serve_block(input.gaps, input.services);
  }
  for (std::size_t lane = 0; lane < width; ++lane) {
    // This depends on the earlier lanes alone, so it selects nothing about the discarded waits.
    if (recursion.customers(lane) > left) recursion.clear(lane);
    const auto is_done = [&] {
      const std::int64_t served = recursion.customers(lane);
      return served >= left || (served >= customers && recursion.next_wait(lane) == 0);
    };
    if (!input.next_customer()) return false;
    while (!is_done()) {
      recursion.serve(lane, input.gap(), input.service());
      if (!input.next_customer()) return false;
    }
    sums[lane] = recursion.finish(lane, input.service());
    left -= sums[lane].customers;
  }
  return true;
}

}  // namespace

Kernel::Kernel(const model::Law& arrival, const model::Law& service)
    : state_(std::make_shared<const State>(arrival, service)) {}

std::optional<model::Lattice> Kernel::wait_lattice() const {
  return state_->is_discrete ? state_->ticks.lattice() : std::nullopt;
}

WaitGrid Kernel::graded_grid(double step, double top, int points_per_octave) const {
  const auto per_octave = static_cast<std::size_t>(points_per_octave);
  if (!std::has_single_bit(per_octave) || !std::isfinite(step) || !std::isfinite(top)) {
    throw std::invalid_argument("a graded grid needs finite sizes and 2^k points an octave");
  }
  const Ticks& ticks = state_->ticks;
  const double last = ticks.from_time(top);
  // The floor keeps the grid short, and the step's inverse finite, when a pilot saw no wait.
  const double least = wait_lattice() ? 1 : std::max(last * 0x1p-100, 1e-300);
  double spacing = std::ldexp(1, std::ilogb(std::max(ticks.from_time(step), least)));
  WaitGrid grid{{0}, {0}, std::countr_zero(per_octave)};
  do {
    grid.ticks.push_back(grid.ticks.back() + spacing);
    grid.points.push_back(ticks.to_time(grid.ticks.back()));
    if ((grid.ticks.size() - 1) % per_octave == 0) spacing *= 2;
  } while (grid.ticks.back() < last);
  return grid;
}

WaitGrid Kernel::grid_at(std::vector<double> points) const {
  WaitGrid grid{std::move(points), {}};
  for (const double point : grid.points) grid.ticks.push_back(state_->ticks.from_time(point));
  return grid;
}

std::optional<UnitSums> Kernel::run(const Work& work, const std::function<bool()>& stop) const {
  Streams streams(work.seed, Purpose::kernel, work.unit);
  // A stream of its own, so that asking for a histogram changes no other result.
  Xoshiro phases = streams.spare();
  UnitInput input(state_->gaps, state_->services, streams, stop);
  UnitSums sums;
  std::int64_t left = work.total;
  for (std::size_t first = 0; first < lanes; first += width) {
    Recursion recursion(work, state_->ticks, state_->has_ties, phases);
    if (!run_lane_group(recursion, input, work.customers, left,
                        std::span(sums).subspan(first, width))) {
      return std::nullopt;
    }
  }
  return sums;
}

Replay Kernel::replay(std::span<const double> gaps, std::span<const double> services,
                      const Work& work) const {
  if (services.size() != gaps.size() + 1) {
    throw std::invalid_argument("a replay needs one more service than gaps");
  }
  const Ticks& ticks = state_->ticks;
  Xoshiro phases = Streams(work.seed, Purpose::kernel, work.unit).spare();
  Recursion recursion(work, ticks, state_->has_ties, phases);
  const auto block_at = [&](std::span<const double> times, std::size_t start) {
    Block block{};
    for (std::size_t i = 0; i < block_size; ++i)
      block[i] = ticks.from_time(times[start + i / width]);
    return block;
  };
  Replay result;
  std::size_t done = 0;
  for (; done + block_rows <= gaps.size(); done += block_rows) {
    const Block& waits = recursion.serve_block(block_at(gaps, done), block_at(services, done));
    for (std::size_t row = 0; row < block_rows; ++row) {
      result.waits.push_back(ticks.to_time(waits[row * width]));
    }
  }
  for (; done < gaps.size(); ++done) {
    result.waits.push_back(ticks.to_time(recursion.next_wait(0)));
    recursion.serve(0, ticks.from_time(gaps[done]), ticks.from_time(services[done]));
  }
  result.sums = recursion.finish(0, ticks.from_time(services.back()));
  return result;
}

}  // namespace crossq::sim::kernel
