#pragma once

#include <map>
#include <string>
#include <vector>

#include "crossq/model/query.hpp"
#include "crossq/sim/options.hpp"
#include "estimate/limits.hpp"
#include "estimate/profile.hpp"
#include "run/sample.hpp"

namespace crossq::sim::estimate {

/// What is asked of a steady state, and what is known of it before the run.
struct Question {
  Question(const model::Queue& queue, const model::Query& query, const Options& options);

  const model::Queue& queue;
  const model::Query& query;
  const Options& options;
  event::Ticks ticks;
  TimeScales scales;
  std::vector<std::string> metrics;
  std::vector<model::Distribution> distributions;
  std::map<std::string, double> certain;

  /// The chance with which this metric's interval, or else one band, may miss.
  double risk_of(std::string_view metric = {}) const;
  bool is_deterministic() const {
    return queue.arrival.is_constant() && queue.service.is_constant();
  }
  /// The fewest arrivals from which an interval can be trusted.
  double shortest_run() const { return 160 * scales.relaxation; }
};

/// What stands between an estimate and any precision.
enum class Obstacle {
  none,
  rarity,      ///< what matters to it was seldom or never seen
  heavy_tail,  ///< no length of run would help
};

/// An estimate, with how many times longer the run must be for it to be precise.
template <class Result>
struct Finding {
  Result result;
  double shortfall = 0;
  Obstacle obstacle = Obstacle::none;
};

/// Turns the groups of a run into intervals and bands. docs/methods/simulation.md has the reasons.
class Analysis {
 public:
  Analysis(const Question& question, const Sample& sample);

  Finding<Interval> metric(const std::string& name) const;
  Finding<Band> band(model::Distribution distribution) const;
  Band convergence() const;

 private:
  /// A risk, with the events that the run may have missed at that risk.
  struct Caution {
    Risk risk;
    Sums services;
    Sums gaps;
  };

  Caution caution(double chance) const;
  std::string why_too_short() const;
  double clump_share(double observations) const;
  Allowance share_allowance() const;
  Spread spread_of(const Formula& formula) const;
  Spread with_least_skew(Spread mean_wait) const;
  Allowance allowance_of(const Formula& formula, const Caution& caution) const;

  Finding<Interval> share(const Formula& formula) const;
  Finding<Interval> moment(const Formula& formula) const;
  Finding<Interval> tail(std::size_t index) const;
  Finding<Interval> quantile(double p) const;
  Finding<Interval> estimate(const std::string& name) const;
  Finding<Interval> counted(Interval interval, const Spread& spread) const;
  template <class Result>
  void judge(Finding<Result>& finding, const Moments& needed) const;

  const Question& question_;
  const Sample& sample_;
  const Sums& totals_;
  Caution of_mean_wait_;
  Caution of_others_;
  double clump_;  // the most arrivals that one burst of a rare event is taken to span
};

}  // namespace crossq::sim::estimate
