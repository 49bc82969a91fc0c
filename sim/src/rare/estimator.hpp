#pragma once

#include <cstdint>
#include <functional>
#include <memory>

#include "crossq/model/queue.hpp"
#include "vector/streams.hpp"

namespace crossq::sim::rare {

/// The count, mean and spread of some scores.
struct Scores {
  double count = 0;
  double mean = 0;
  double squares = 0;  ///< of the distances from the mean

  void add(double score) {
    const double distance = score - mean;
    mean += distance / ++count;
    squares += distance * (score - mean);
  }
  void merge(const Scores& other) {
    if (other.count == 0) return;
    const double distance = other.mean - mean;
    const double share = other.count / (count + other.count);
    squares += other.squares + distance * distance * count * share;
    mean += distance * share;
    count += other.count;
  }
};

using Halt = std::function<bool()>;

/// Gives independent scores whose mean is the tail divided by exp(log_scale).
class Estimator {
 public:
  virtual ~Estimator() = default;

  /// Gives fewer scores if `halt`, which is polled every few milliseconds, returns true.
  virtual Scores run(kernel::Streams& streams, std::int64_t replications,
                     const Halt& halt) const = 0;

  /// Whether the tail is so small that the scores would underflow. Then it must not be run.
  bool is_vanishing() const { return log_scale < -670; }

  double log_scale = 0;
  /// Roughly what a replication costs, in steps of the recursion.
  double cost = 1;
};

/// Siegmund's exponential tilting, for a light-tailed service that can outlast a gap.
std::unique_ptr<Estimator> siegmund(const model::Queue& queue, double level, const Halt& halt);

/// Asmussen and Kroese's conditional Monte Carlo, for Poisson arrivals and a level above 0.
std::unique_ptr<Estimator> asmussen_kroese(const model::Queue& queue, double level);

/// The last point from `low` to `high` that `is_below` a root, to full precision.
template <class Predicate>
double last_below(Predicate is_below, double low, double high) {
  for (double middle = (low + high) / 2; low < middle && middle < high; middle = (low + high) / 2) {
    (is_below(middle) ? low : high) = middle;
  }
  return low;
}

}  // namespace crossq::sim::rare
