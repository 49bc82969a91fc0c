#pragma once

#include <cmath>
#include <limits>
#include <span>

#include "crossq/sim/customer.hpp"
#include "crossq/sim/estimates.hpp"
#include "event/engine.hpp"
#include "event/ticks.hpp"

namespace crossq::sim::event {

/// Hands on each customer's record once its fate is known, in order of arrival.
class CustomerOrder {
 public:
  CustomerOrder(CustomerSink sink, const Ticks& ticks) : sink_(std::move(sink)), ticks_(ticks) {}

  /// Describes the arrival that comes next.
  void expect(double gap, double own_service = 0) {
    const double addend = gap - clock_error_;  // Kahan's sum
    const double sum = clock_ + addend;
    clock_error_ = (sum - clock_) - addend;
    clock_ = sum;
    gap_ = gap;
    own_service_ = own_service;
  }

  void arrived(bool lost) {
    constexpr double none = std::numeric_limits<double>::quiet_NaN();
    pending_.push({clock_, gap_, own_service_, none, none, 0, lost});
    release_the_lost();
  }
  void started() { ++batches_; }
  void waited(double wait, double service) {
    Customer customer = pending_.pop();
    customer.service = service;
    customer.start = customer.arrival + wait;
    customer.departure = customer.start + service;
    customer.batch = batches_;
    release(customer);
    release_the_lost();
  }
  /// Hands on those who were never served.
  void finish() {
    while (!pending_.empty()) release(pending_.pop());
  }

 private:
  void release_the_lost() {
    while (!pending_.empty() && pending_[0].lost) release(pending_.pop());
  }
  void release(Customer c) {
    for (double* time : {&c.arrival, &c.gap, &c.service, &c.start, &c.departure}) {
      *time = ticks_.to_time(*time);
    }
    sink_(c);
  }

  CustomerSink sink_;
  Ticks ticks_;
  Ring<Customer> pending_;
  std::int64_t batches_ = 0;
  double clock_ = 0;
  double clock_error_ = 0;
  double gap_ = 0;
  double own_service_ = 0;
};

/// An observer that also tells a CustomerOrder, while it has one.
template <class Observer>
struct Logged : Observer {
  using Observer::Observer;

  void arrived(std::int64_t waiting, std::int64_t serving, bool lost) {
    Observer::arrived(waiting, serving, lost);
    if (log) log->arrived(lost);
  }
  void started(std::int64_t size, double service) {
    Observer::started(size, service);
    if (log) log->started();
  }
  void waited(double wait, double service) {
    Observer::waited(wait, service);
    if (log) log->waited(wait, service);
  }

  std::optional<CustomerOrder> log;
};

/// How many customers make a sample path of a few dozen services or a few batches.
inline std::size_t path_length(std::int64_t batch) {
  return static_cast<std::size_t>(std::clamp<std::int64_t>(batch, 5, 250)) * 8;
}

/// The unfinished work that these first customers bring. A batch's work counts from its start,
/// since nobody knows it before.
SamplePath sample_path(std::span<const Customer> customers, bool in_batches);

}  // namespace crossq::sim::event
