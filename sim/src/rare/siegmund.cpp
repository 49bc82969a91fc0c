// W is the highest point of the random walk with steps B − A. Under tilted laws the walk climbs,
// and the likelihood ratio of a path of n steps that ends at S is exp(n·κ(s) − s·S), where
// κ(s) = log E[exp(s(B − A))]. At the root of κ that ratio hardly varies from path to path.

#include <algorithm>
#include <cmath>

#include "rare/estimator.hpp"
#include "rare/tilt.hpp"

namespace crossq::sim::rare {
namespace {

double step_cumulant(const model::Queue& queue, double s) {
  return queue.service.log_mgf(s) + queue.arrival.log_mgf(-s);
}

/// The positive root of κ; or, if that is within rounding of where κ ends, a little less.
double tilt_for(const model::Queue& queue) {
  const auto is_below = [&](double s) { return step_cumulant(queue, s) < 0; };
  const double limit = std::min(queue.service.mgf_limit() * (1 - 1e-9), 1e300);
  double high = std::min(limit, 1 / queue.service.mean());
  while (is_below(high)) {
    if (high == limit) return limit;
    high = std::min(limit, 2 * high);
  }
  // Near 0 rounding decides the sign of κ, so the search must not stray there.
  return last_below(is_below, high * 0x1p-50, high);
}

class Siegmund final : public Estimator {
 public:
  Siegmund(const model::Queue& queue, double level, const Halt& halt)
      : service_(queue.service),
        ticks_(queue.arrival, queue.service),
        tilt_(tilt_for(queue)),
        cumulant_(step_cumulant(queue, tilt_)),
        level_(ticks_.from_time(level)),
        tilt_per_tick_(ticks_.to_time(tilt_)),
        gaps_(tilted(queue.arrival, -tilt_), ticks_),
        services_(tilted(queue.service, tilt_), ticks_) {
    if (ticks_.lattice() && queue.arrival.is_discrete() && queue.service.is_discrete()) {
      level_ = std::floor(level_);
    }
    log_scale = -tilt_per_tick_ * level_;
    if (is_vanishing()) return;
    // A parabola through the roots of κ gives the drift.
    cost = 4 - log_scale / std::max(-4 * step_cumulant(queue, tilt_ / 2), 1e-18);
    // Long walks mean small steps, unless the tilt is near its limit and a rare step is huge.
    const bool has_small_steps = cost > 1e5 && tilt_ < 0.9 * service_.mgf_limit();
    if (cumulant_ < -1e-6 || (!has_small_steps && trial(halt).mean < 0.1)) condition(queue, halt);
  }

  Scores run(kernel::Streams& streams, std::int64_t replications, const Halt& halt) const override {
    return is_conditioned_ ? walk<true>(streams, replications, halt)
                           : walk<false>(streams, replications, halt);
  }

 private:
  /// A few walks, which only steer the choice of method.
  Scores trial(const Halt& halt) const {
    kernel::Streams streams(0, kernel::Purpose::rare_trial, 0);
    return run(streams, 32, halt);
  }

  /// At light loads a walk overshoots the level by far, and the few that do not would carry the
  /// whole estimate. So each step scores its chance to cross the level instead.
  void condition(const model::Queue& queue, const Halt& halt) {
    is_conditioned_ = true;
    cost *= 10;
    log_factor_ = queue.arrival.log_mgf(-tilt_);
    const Scores typical = trial(halt);
    if (typical.count == 0) return;
    // Scores near 1 have squares that do not underflow. If even the chances do, the tail vanishes.
    log_factor_ -= std::log(typical.mean);
    log_scale += std::log(typical.mean);
  }

  double crossing_score(double room, double steps) const {
    const double chance = service_.tail(ticks_.to_time(room));
    return std::exp(log_factor_ + steps * cumulant_ + tilt_per_tick_ * room + std::log(chance));
  }

  template <bool conditioned>
  Scores walk(kernel::Streams& streams, std::int64_t replications, const Halt& halt) const {
    kernel::Variates gap_variates(gaps_, streams);
    kernel::Variates service_variates(services_, streams);
    kernel::Block gaps;
    kernel::Block services;
    Scores scores;
    double room = level_;  // left below the level
    double steps = 0;
    double score = 0;
    for (std::uint64_t block = 1; block % 64 != 0 || !halt(); ++block) {
      gap_variates.fill(gaps);
      service_variates.fill(services);
      for (std::size_t i = 0; i < kernel::block_size; ++i) {
        if constexpr (conditioned) score += crossing_score(room + gaps[i], steps);
        room -= services[i] - gaps[i];
        ++steps;
        // Short of the root a walk may never cross, but its weight dies away.
        if (room >= 0 && !(conditioned && steps * cumulant_ < -40)) continue;
        scores.add(conditioned ? score : std::exp(steps * cumulant_ + tilt_per_tick_ * room));
        if (--replications == 0) return scores;
        room = level_;
        steps = score = 0;
      }
    }
    return scores;
  }

  model::Law service_;
  kernel::Ticks ticks_;
  double tilt_;
  double cumulant_;
  double level_;
  double tilt_per_tick_;
  kernel::Sampler gaps_;
  kernel::Sampler services_;
  bool is_conditioned_ = false;
  double log_factor_ = 0;
};

}  // namespace

std::unique_ptr<Estimator> siegmund(const model::Queue& queue, double level, const Halt& halt) {
  return std::make_unique<Siegmund>(queue, level, halt);
}

}  // namespace crossq::sim::rare
