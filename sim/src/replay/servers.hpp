#pragma once

#include <cmath>

#include "event/engine.hpp"
#include "run/sums.hpp"

namespace crossq::sim::trace {

/// A trace's values are decimals that were rounded a few times on their way to doubles. The clocks
/// here have digits to spare, so two instants are one in decimal arithmetic just when they differ
/// by no more than this share of the time since the server last started from idleness.
inline constexpr double input_rounding = 0x1p-50;

/// The event engine, fed a row at a time.
template <class Observer>
class AnyServer {
 public:
  AnyServer(const event::Discipline& discipline, Observer& observer)
      : engine_(discipline, services_, observer) {}

  double slack() const { return static_cast<double>(engine_.slack()); }
  void arrive(double gap, double service) {
    engine_.advance(gap);
    if (!engine_.is_full()) services_.waiting.push(service);
    engine_.admit();
  }
  void drain() { engine_.drain(); }
  void complete(Sums& /*sums*/) const {}

 private:
  struct Services {
    using Time = long double;
    static constexpr double rounding = input_rounding;
    Time service(std::int64_t size) {
      const double first = waiting[0];
      waiting.drop(static_cast<std::size_t>(size));
      return first;
    }
    event::Ring<double> waiting;
  };

  Services services_;
  event::Engine<Services, Observer> engine_;
};

/// Lindley's recursion, for single service with unlimited room. It keeps no line, so an overloaded
/// trace costs no memory, but it cannot tell the observer how many are present.
template <class Observer>
class PlainServer {
 public:
  PlainServer(const event::Discipline& /*discipline*/, Observer& observer) : observer_(observer) {}

  double slack() const { return input_rounding * busy_for_; }
  void arrive(double gap, double service) {
    work_ -= gap;
    busy_for_ += gap;
    auto wait = static_cast<double>(work_);
    if (wait <= slack()) {
      if (wait < -slack()) observer_.idled(-wait);
      work_ = wait = busy_for_ = 0;
    }
    observer_.arrived(0, wait > 0 ? 1 : 0, false);
    observer_.started(1, service);
    observer_.waited(wait, service);
    observer_.completed(0);
    work_ += service;
    busy_time_ += service;
  }
  void drain() {}
  /// Fills in the time averages' sums, by Little's law, which is exact for a finished run.
  void complete(Sums& sums) const {
    sums[sum::busy_time] = busy_time_;
    sums[sum::time] = busy_time_ + sums[sum::idle_time];
    sums[sum::queue_area] = sums[sum::waits];
    sums[sum::system_area] = sums[sum::sojourns];
  }

 private:
  Observer& observer_;
  long double work_ = 0;
  double busy_for_ = 0;
  double busy_time_ = 0;
};

}  // namespace crossq::sim::trace
