#pragma once

#include "chains/chains.hpp"
#include "chains/curves.hpp"
#include "chains/pollaczek.hpp"

namespace crossq::analytic::chains {

using model::Distribution;

/// A question, and the solution to it so far.
class Answer {
 public:
  Answer(const model::Queue& queue, const model::Query& query, const Options& options)
      : queue(queue), query(query), options(options) {}

  const model::Queue& queue;
  const model::Query& query;
  const Options& options;
  Solution solution;

  bool wants(Distribution distribution) const;
  bool wants_any(std::initializer_list<Distribution> distributions) const;
  /// Whether any tail, quantile or curve needs the law of the wait.
  bool wants_wait_law() const;
  /// Whether any tail or quantile has been set.
  bool has_wait_levels() const;
  /// How far the tails and quantiles that were asked for reach.
  Reach reach() const;

  void set(const std::string& metric, Value value);
  const Value& get(const std::string& metric) const { return solution.metrics.at(metric); }
  /// Makes the curve only if it is wanted.
  void offer(Distribution distribution, const std::function<Curve()>& make);
  void warn(std::string warning) { solution.warnings.push_back(std::move(warning)); }
  void miss(std::string warning);

  /// Sets what follows from the mean wait by definition and by Little's law. `admitted` is the
  /// rate of the customers who are not lost.
  void set_waits(const Value& mean, const Value& variance, const Value& probability,
                 const Value& admitted);
  /// From the variance of the idle time before a service, zeros included.
  void set_interdeparture_cv(const Value& idle_variance, const Value& mean);
  /// Sets the tails, quantiles and curves of the wait.
  void set_wait_law(const TimeFunction& tail, const Value& probability, double scale);
  /// Sets a curve of a time that is a service, plus something that may be 0.
  void set_after_service(Distribution distribution, Profile before, double scale);

  /// Warns of every law that was asked for and not given, and of every inaccurate metric.
  Solution finish(const std::string& why_absent = {}) &&;
};

/// Estimates the mean idle time where idling is so rare that its probability underflows. That
/// mean hardly depends on the room, so `with_top` is asked for ever smaller ones until it has one.
std::optional<Value> from_smaller_room(Index top,
                                       const std::function<std::optional<Value>(Index)>& with_top);

}  // namespace crossq::analytic::chains
