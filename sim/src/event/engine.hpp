#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <limits>
#include <optional>

#include "event/ring.hpp"

namespace crossq::sim::event {

struct Discipline {
  std::int64_t threshold = 1;
  std::int64_t batch = 1;
  std::optional<std::int64_t> room;
};

/// The events that an observer may hear of. It derives from this and hides those that it wants.
struct Deaf {
  /// Time passed with this many waiting and in service.
  void elapsed(double /*time*/, std::int64_t /*waiting*/, std::int64_t /*serving*/) {}
  /// An arrival found this many waiting and in service.
  void arrived(std::int64_t /*waiting*/, std::int64_t /*serving*/, bool /*lost*/) {}
  /// A service began; `waited` follows for each of its customers, in order of arrival.
  void started(std::int64_t /*size*/, double /*service*/) {}
  void waited(double /*wait*/, double /*service*/) {}
  /// A service ended and left this many waiting.
  void completed(std::int64_t /*waiting*/) {}
  /// An idle period of positive length ends with the arrival that is due.
  void idled(double /*time*/) {}
};

/// One server with a start threshold, batches and a waiting room. The caller alternates admit()
/// and advance(). A completion comes before the arrivals of the same instant.
///
/// The Source gives `Time service(batch size)`, the clock's type `Time`, and `rounding`: the
/// relative error of its values, within which two instants are one. The clock is set back to zero
/// every so often, so a long run costs it no digits.
template <class Source, class Observer>
class Engine {
 public:
  using Time = typename Source::Time;

  Engine(const Discipline& discipline, Source& source, Observer& observer)
      : threshold_(discipline.threshold),
        batch_(discipline.batch),
        room_(discipline.room.value_or(std::numeric_limits<std::int64_t>::max())),
        source_(source),
        observer_(observer) {}

  std::int64_t waiting() const { return static_cast<std::int64_t>(line_.size()); }
  bool is_empty() const { return serving_ == 0 && line_.empty(); }
  bool is_full() const { return waiting() >= room_ && serving_ > 0; }
  /// How far the source's rounding may have moved the clock.
  Time slack() const { return Source::rounding * (set_back_ + now_); }

  /// A customer arrives now.
  void admit() {
    const bool lost = is_full();
    observer_.arrived(waiting(), serving_, lost);
    if (!lost) line_.push(now_);
    if (serving_ == 0 && waiting() >= threshold_) {
      start_afresh();
    } else if (--arrivals_to_set_back_ < 0) [[unlikely]] {
      set_clock_back();
    }
  }

  /// Lets time pass up to the next arrival, with every completion on the way.
  void advance(Time gap) {
    Time next = now_ + gap;
    // Those who wait for the threshold wait a positive time, however short the gap.
    if (next == now_ && gap > 0 && serving_ == 0) next = std::nextafter(now_, never);
    while (completes_by(next)) complete();
    pass_until(next);
    if (serving_ == 0 && waiting() + 1 >= threshold_ && now_ > idle_since_) {
      observer_.idled(static_cast<double>(now_ - idle_since_));
    }
  }

  /// Serves all who can be served without another arrival.
  void drain() {
    while (serving_ > 0) complete();
  }

  /// Starts over with this many customers and a free server.
  void reset(std::int64_t customers) {
    line_.drop(line_.size());
    now_ = set_back_ = 0;
    serving_ = 0;
    done_at_ = idle_since_ = never;
    for (std::int64_t i = 0; i < customers; ++i) line_.push(0);
    if (customers >= threshold_) start();
  }

 private:
  static constexpr Time never = std::numeric_limits<Time>::infinity();

  bool completes_by(Time next) {
    if constexpr (Source::rounding > 0) {
      if (std::abs(done_at_ - next) <= Source::rounding * (set_back_ + next)) done_at_ = next;
    }
    return done_at_ <= next;
  }

  void pass_until(Time time) {
    observer_.elapsed(static_cast<double>(time - now_), waiting(), serving_);
    now_ = time;
  }

  void complete() {
    pass_until(done_at_);
    observer_.completed(waiting());
    if (waiting() >= threshold_) {
      start();
    } else {
      serving_ = 0;
      done_at_ = never;
      idle_since_ = now_;
    }
  }

  /// With a constant size, single service compiles to no loop.
  Time start() { return batch_ == 1 ? start(1) : start(std::min(waiting(), batch_)); }

  Time start(std::int64_t size) {
    serving_ = size;
    const Time service = source_.service(size);
    observer_.started(size, static_cast<double>(service));
    for (std::int64_t left = size; left > 0; --left) {
      observer_.waited(static_cast<double>(now_ - line_.pop()), static_cast<double>(service));
    }
    done_at_ = now_ + service;
    return service;
  }

  /// A start from idleness leaves nobody waiting, so the past can be forgotten.
  void start_afresh() {
    done_at_ = start();
    now_ = set_back_ = 0;
  }

  void set_clock_back() {
    for (std::size_t i = 0; i < line_.size(); ++i) line_[i] -= now_;
    done_at_ -= now_;
    idle_since_ -= now_;
    set_back_ += now_;
    now_ = 0;
    arrivals_to_set_back_ = std::max<std::int64_t>(256, waiting());
  }

  std::int64_t threshold_;
  std::int64_t batch_;
  std::int64_t room_;
  Source& source_;
  Observer& observer_;

  Ring<Time> line_;  // the arrival times of those who wait
  std::int64_t serving_ = 0;
  std::int64_t arrivals_to_set_back_ = 256;
  Time now_ = 0;
  Time done_at_ = never;
  Time idle_since_ = never;
  Time set_back_ = 0;
};

}  // namespace crossq::sim::event
