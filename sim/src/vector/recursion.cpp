#include "vector/recursion.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <stdexcept>

namespace crossq::sim::kernel {

Recursion::Bins::Bins(const WaitGrid& grid)
    : points_(grid.ticks), is_graded_(grid.octave_bits >= 0) {
  if (!is_graded_) return;
  per_step_ = 1 / grid.ticks.at(1);
  first_octave_ = std::ldexp(1, grid.octave_bits);
  shift_ = 52 - grid.octave_bits;
}

/// Moved up by one octave, a graded grid's points are the doubles with a short mantissa.
inline std::size_t Recursion::Bins::graded(double wait) const {
  const auto moved = std::bit_cast<std::uint64_t>(wait * per_step_ + first_octave_);
  const std::uint64_t beyond = moved - std::bit_cast<std::uint64_t>(first_octave_);
  // The move may round a tiny wait away.
  const std::uint64_t at_least = std::bit_cast<std::uint64_t>(wait) != 0 ? 1 : 0;
  const std::uint64_t round_up = (std::uint64_t{1} << shift_) - 1;
  return std::min<std::size_t>((std::max(beyond, at_least) + round_up) >> shift_, points_.size());
}

std::size_t Recursion::Bins::operator()(double wait) const {
  if (is_graded_) return graded(wait);
  return static_cast<std::size_t>(std::ranges::lower_bound(points_, wait) - points_.begin());
}

Recursion::Recursion(const Work& work, const Ticks& ticks, bool has_ties, Xoshiro& phases)
    : routines_(routines()),
      ticks_(ticks),
      has_ties_(has_ties),
      phases_(phases),
      stride_(static_cast<std::size_t>(work.stride)),
      bins_(work.grid) {
  if (!std::has_single_bit(stride_)) {
    throw std::invalid_argument("a histogram's stride must be a power of two");
  }
  for (const double level : work.tails) tails_.push_back(ticks.from_time(level));
  for (LaneSums& sums : sums_) {
    sums.above.resize(tails_.size());
    if (!work.grid.ticks.empty()) sums.histogram.resize(work.grid.ticks.size() + 1);
  }
}

/// No departure precedes the first, so this makes the time since then zero.
void Recursion::start(std::size_t lane, double first_service) {
  first_service_[lane] = first_service;
  group_.idle[lane] = -first_service;
}

const Block& Recursion::serve_block(const Block& gaps, const Block& services) {
  if (customers(0) == 0) {
    for (std::size_t lane = 0; lane < width; ++lane) start(lane, services[lane]);
  }
  routines_.advance(group_, gaps, services, has_ties_, waits_);
  for (LaneSums& sums : sums_) sums.customers += block_rows;
  for (std::size_t tail = 0; tail < tails_.size(); ++tail) {
    const auto counts = routines_.count_above(waits_, tails_[tail]);
    for (std::size_t lane = 0; lane < width; ++lane) sums_[lane].above[tail] += counts[lane];
  }
  if (!sums_[0].histogram.empty()) sample_block();
  return waits_;
}

void Recursion::sample_block() {
  // Copies, which the compiler need not reload after each count.
  const Bins bins = bins_;
  const std::size_t stride = stride_;
  for (std::size_t row = random_phase(); row < block_rows; row += stride) {
    for (std::size_t lane = 0; lane < width; ++lane) {
      ++sums_[lane].histogram[bins(waits_[row * width + lane])];
    }
  }
}

void Recursion::serve(std::size_t lane, double gap, double service) {
  LaneSums& sums = sums_[lane];
  if (sums.customers++ == 0) start(lane, service);
  const double wait = group_.wait[lane];
  for (std::size_t tail = 0; tail < tails_.size(); ++tail) {
    sums.above[tail] += wait > tails_[tail] ? 1 : 0;
  }
  if (!sums.histogram.empty() && random_phase() == 0) ++sums.histogram[bins_(wait)];

  const double interdeparture = group_.idle[lane] + service;
  const double backlog = wait + (service - gap);
  group_.services[lane] += service;
  group_.waits[lane] += wait;
  group_.squared_waits[lane] += wait * wait;
  group_.squared_interdepartures[lane] += interdeparture * interdeparture;
  group_.wait[lane] = std::max(0.0, backlog);
  group_.idle[lane] = group_.wait[lane] - backlog;
  group_.idle_time[lane] += group_.idle[lane];
  group_.delays[lane] += backlog > 0 ? 1 : 0;
  group_.ties[lane] += backlog == 0 ? 1 : 0;
}

void Recursion::clear(std::size_t lane) {
  for (auto* row : {&group_.wait, &group_.services, &group_.waits, &group_.squared_waits,
                    &group_.idle_time, &group_.squared_interdepartures}) {
    (*row)[lane] = 0;
  }
  group_.delays[lane] = group_.ties[lane] = sums_[lane].customers = 0;
  std::ranges::fill(sums_[lane].above, 0);
  std::ranges::fill(sums_[lane].histogram, 0);
}

LaneSums Recursion::finish(std::size_t lane, double next_service) {
  LaneSums sums = std::move(sums_[lane]);
  if (sums.customers == 0) return sums;
  sums.complete = next_wait(lane) == 0;
  sums.cycles = sums.customers - group_.delays[lane];
  sums.waiting = group_.delays[lane] - (sums.complete ? 0 : 1);
  sums.idle_periods = sums.cycles - group_.ties[lane];

  const auto time = [&](double ticks) { return ticks_.to_time(ticks); };
  const double elapsed = group_.services[lane] + group_.idle_time[lane];
  const double last = group_.idle[lane] + next_service;
  sums.gaps = time(elapsed - next_wait(lane));
  sums.services = time(group_.services[lane]);
  sums.waits = time(group_.waits[lane]);
  sums.squared_waits = time(time(group_.squared_waits[lane]));
  sums.idle_time = time(group_.idle_time[lane]);
  sums.interdepartures = time(elapsed + (next_service - first_service_[lane]));
  sums.squared_interdepartures = time(time(group_.squared_interdepartures[lane] + last * last));
  return sums;
}

}  // namespace crossq::sim::kernel
