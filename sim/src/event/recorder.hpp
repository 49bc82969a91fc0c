#pragma once

#include <cstdint>

#include "crossq/model/metric.hpp"
#include "event/engine.hpp"
#include "run/sums.hpp"

namespace crossq::sim::event {

/// The observer of long runs and of traces. It keeps the Sums, and passes each observation to
/// `laws.add<Distribution>(value, weight)`.
template <class Laws>
class Recorder {
 public:
  explicit Recorder(Laws laws) : laws(std::move(laws)) {}

  void elapsed(double time, std::int64_t waiting, std::int64_t serving) {
    const auto queue = static_cast<double>(waiting);
    const auto system = static_cast<double>(waiting + serving);
    sums[sum::time] += time;
    sums[sum::busy_time] += static_cast<double>(serving > 0) * time;
    sums[sum::queue_area] += queue * time;
    sums[sum::system_area] += system * time;
    laws.template add<Of::queue_length>(queue, time);
    laws.template add<Of::system_size>(system, time);
  }

  void arrived(std::int64_t waiting, std::int64_t serving, bool lost) {
    sums[sum::arrivals] += 1;
    if (lost) sums[sum::lost] += 1;
    if (waiting + serving == 0) sums[sum::cycles] += 1;
    laws.template add<Of::queue_length_at_arrival>(static_cast<double>(waiting), 1);
    laws.template add<Of::system_size_at_arrival>(static_cast<double>(waiting + serving), 1);
  }

  void started(std::int64_t size, double service) {
    sums[sum::batches] += 1;
    sums[sum::served] += static_cast<double>(size);
    laws.template add<Of::batch_size>(static_cast<double>(size), 1);
    if (has_started_) space(service);
    has_started_ = true;
  }

  void waited(double wait, double service) {
    sums[sum::delayed] += static_cast<double>(wait > 0);
    sums[sum::waits] += wait;
    sums[sum::squared_waits] += wait * wait;
    sums[sum::sojourns] += wait + service;
    laws.template add<Of::wait>(wait, 1);
    laws.template add<Of::sojourn>(wait + service, 1);
  }

  void completed(std::int64_t waiting) {
    sums[sum::completions] += 1;
    laws.template add<Of::queue_length_at_departure>(static_cast<double>(waiting), 1);
  }

  void idled(double time) {
    sums[sum::idle_periods] += 1;
    sums[sum::idle_time] += time;
    laws.template add<Of::idle>(time, 1);
    idle_ = time;
  }

  /// Records the time from the last completion to the end of a service that starts now.
  void space(double service) {
    const double spacing = idle_ + service;
    sums[sum::spacings] += 1;
    sums[sum::spacing_time] += spacing;
    sums[sum::squared_spacings] += spacing * spacing;
    laws.template add<Of::interdeparture>(spacing, 1);
    idle_ = 0;
  }

  Sums totals() const { return sums; }

  Sums sums{};
  Laws laws;

 private:
  using Of = model::Distribution;

  double idle_ = 0;
  bool has_started_ = false;
};

inline constexpr std::size_t distribution_count = 12;
static_assert(static_cast<std::size_t>(model::Distribution::queue_length_at_departure) + 1 ==
              distribution_count);

/// The distribution whose observations also give this one.
constexpr model::Distribution recorded_as(model::Distribution distribution) {
  using enum model::Distribution;
  if (distribution == wait_if_waiting) return wait;
  return distribution == system_size_at_departure ? queue_length_at_departure : distribution;
}

}  // namespace crossq::sim::event
