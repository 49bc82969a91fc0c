#include "chains/staged_wait.hpp"

#include <fmt/format.h>

#include <chrono>
#include <memory>

#include "chains/limits.hpp"

namespace crossq::analytic::chains {
namespace {

/// Weights this far below the floor are left out, and counted as error.
constexpr double below_floor = 1e-9;

/// The time V until the server is free for a customer's batch, for some places in that batch.
struct Stage {
  std::shared_ptr<const Measure> service;
  /// The customers of this level who arrive within a time x of the start of a service.
  Profile arrived;
  /// The tail of V over the later levels, without the last service that they wait for.
  Profile later;
  double mass = 0;
  double dropped = 0;

  Value tail(double t) const {
    Value value = combine(1, correlate(arrived, *service, t), 1, convolve(later, *service, t));
    value.error += dropped;
    return value;
  }
};

struct OutOfTime {};

class StageBuilder {
 public:
  StageBuilder(const Cycle& cycle, const model::Law& service, double rate, double floor,
               const Options& options)
      : cycle_(cycle),
        service_(std::make_shared<const Measure>(
            Measure::of_law(LawParts(service, std::max(1e-15 * floor, negligible))))),
        mean_service_(service.mean()),
        rate_(rate),
        floor_(floor),
        admitted_(sum(cycle.idle) + cycle.admitted_busy()),
        options_(options) {}

  double admitted() const { return admitted_; }

  /// The share of customers who find the server busy and `from` … `end` − 1 waiting.
  double share(Index from, Index end) const {
    end = std::min(end, cycle_.rules.top);
    if (from >= end) return 0;
    return sum({cycle_.busy.begin() + from, cycle_.busy.begin() + end}) / admitted_;
  }

  /// For the places first … end − 1 of a batch, over the first `levels` batches of the room.
  Stage build(Index first, Index end, Index levels, double horizon) const {
    Stage stage{service_};
    for (Index level = levels - 1; level >= 0; --level) {
      options_.control.throw_if_stopped();
      const std::chrono::duration<double> spent = std::chrono::steady_clock::now() - start_;
      if (spent.count() > options_.time_limit) throw OutOfTime{};
      if (stage.mass > 0) {
        FitGoal goal = goal_for(*service_, floor_);
        goal.kinks = kinks_after(stage.later.kinks, service_->corners());
        // Now and then start afresh, to be rid of kinks that have been smoothed away.
        if (level % 8 != 0) goal.cuts = stage.later.useful_cuts(goal.tolerance);
        const double scale = std::max(mean_service_, stage.later.end() / 1.5);
        stage.later = fit_tail([&](double t) { return stage.tail(t); }, scale, goal, horizon);
        stage.dropped = 0;
      }
      const Index ahead = level * cycle_.rules.batch;
      const double mass = share(ahead + first, ahead + end);
      const bool matters = mass > below_floor * floor_ / real(levels);
      stage.arrived = matters ? arrivals(ahead + first, ahead + end, mass) : Profile{};
      (matters ? stage.mass : stage.dropped) += mass;
    }
    return stage;
  }

 private:
  /// The j-th arrival of a service that starts with r waiting finds r + j − 1.
  Profile arrivals(Index from, Index end, double mass) const {
    end = std::min(end, cycle_.rules.top);
    Vector among_first{0};
    for (Index j = 0; j < end && cycle_.counts.above[j] > 0; ++j) {
      double weight = 0;
      for (Index m = std::max(from, j); m < end; ++m)
        weight += entry(cycle_.backlog.exactly, m - j);
      among_first.push_back(among_first.back() + weight / admitted_);
    }
    const double all = among_first.back();
    const auto within_time = [&](double x) {
      return within(poisson_average(among_first, all, rate_ * x), 10 * formula_error);
    };
    const double last = real(length(among_first));
    const double saturated = (last + 10 * std::sqrt(last) + 45) / rate_;
    Profile profile = fit(within_time, std::min(saturated, service_->highest()),
                          {1e-10, std::max(floor_, 1e-2 * mass)});
    profile.after = within(all, formula_error);
    return profile;
  }

  const Cycle& cycle_;
  std::shared_ptr<const Measure> service_;
  double mean_service_;
  double rate_;
  double floor_;
  double admitted_;
  const Options& options_;
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
};

/// How many batches of the room matter, and the share of customers who are behind those.
struct Depth {
  Index levels = 0;
  double dropped = 0;
};

/// With `short_only`, only customers whose batch is short of Θ when its turn comes count.
Depth depth_of(const Cycle& cycle, double admitted, double floor, bool short_only) {
  const Discipline& rules = cycle.rules;
  Vector behind = cycle.busy;
  if (!rules.open) behind.back() = 0;
  behind = sums_after(behind);
  Vector joined{1};  // the law of the arrivals in as many services as there are levels
  for (Index level = 1;; ++level) {
    if (short_only) joined = convolution(joined, cycle.counts.exactly, rules.threshold);
    const Index end = std::min(level * rules.batch, rules.top);
    const double left = behind[end - 1] / admitted;
    if (end == rules.top) return {level, left};
    if (left * sum(joined) < below_floor * floor) return {level, left * sum(joined)};
  }
}

/// Whether arrivals can be lost that a short batch at the back of the room would have needed.
bool room_starves_a_batch(const Discipline& rules, Index levels) {
  return !rules.open && levels > 1 && (levels - 1) * rules.batch + rules.threshold > rules.top;
}

struct StagedWait {
  Stage all;
  /// For each place short of the Θ-th: V for those who find the server busy, and the share of
  /// those who find it idle.
  std::vector<Stage> by_place;
  Vector idle;
  double rate;
  double horizon;
  double error;
  double dropped;

  /// P(V > t) + P(V ≤ t)·P(too few arrivals by t), as V does not depend on later arrivals.
  Value tail(double t) const {
    Value total = all.tail(t);
    double too_few = 0;
    for (Index missing = 1; missing <= length(idle); ++missing) {
      too_few += poisson_probability(missing - 1, rate * t);
      const Index place = length(idle) - missing;
      const Stage& stage = by_place[place];
      const Value later = t <= horizon ? stage.tail(t) : Value{0, stage.mass, {}};
      total.value += too_few * (idle[place] + std::max(stage.mass - later.value, 0.0));
      total.error += too_few * later.error;
    }
    total.error += (2 * error + 4 * epsilon * rate * t) * total.value + dropped + negligible;
    return total;
  }
};

}  // namespace

WaitOrReason staged_wait(const Cycle& cycle, const model::Law& service, double rate, double floor,
                         const Options& options) {
  const Discipline& rules = cycle.rules;
  if (rules.top == 0) return [](double) { return Value{}; };
  const StageBuilder builder(cycle, service, rate, floor, options);
  const Depth all = depth_of(cycle, builder.admitted(), floor, false);
  const Index places = rules.threshold - 1;
  const Depth some = places > 0 ? depth_of(cycle, builder.admitted(), floor, true) : Depth{};
  if (room_starves_a_batch(rules, some.levels)) {
    return "the room is not a whole number of batches, and what is left over is below the "
           "threshold";
  }
  if (const Index stages = all.levels + places * some.levels; stages > max_wait_stages) {
    return fmt::format("it would take {} convolutions, and the limit is {}", stages,
                       max_wait_stages);
  }
  const auto wait = std::make_shared<StagedWait>();
  const double digits = -std::log(below_floor * floor);
  wait->horizon = (real(places) + std::sqrt(2 * digits * real(places)) + digits) / rate;
  wait->rate = rate;
  wait->error = cycle.error;
  wait->dropped = all.dropped + some.dropped + cycle.neglected;
  try {
    wait->all = builder.build(0, rules.batch, all.levels, unbounded);
    for (Index place = 0; place < places; ++place) {
      wait->by_place.push_back(builder.build(place, place + 1, some.levels, wait->horizon));
      wait->idle.push_back(cycle.idle[place] / builder.admitted());
    }
  } catch (const OutOfTime&) {
    return fmt::format("it was not ready within the time limit of {:g} s", options.time_limit);
  }
  return [wait](double t) { return wait->tail(t); };
}

}  // namespace crossq::analytic::chains
