#include "run/steady_state.hpp"

#include <cmath>

#include <fmt/core.h>

#include "event/recorder.hpp"
#include "rare/rare_tail.hpp"
#include "run/grids.hpp"
#include "run/sizing.hpp"
#include "run/survey.hpp"

namespace crossq::sim {
namespace {

/// A pilot of a 24th of the run knows the variance well enough for this margin nearly always.
constexpr double most_pilots_to_a_run = 24;
constexpr double sizing_margin = 1.35;

bool kernel_serves(const estimate::Question& question) {
  const auto is_of_waits = [](model::Distribution each) {
    return event::recorded_as(each) == model::Distribution::wait;
  };
  return question.queue.is_plain() && question.options.engine == Engine::automatic &&
         !question.options.on_customer && std::ranges::all_of(question.distributions, is_of_waits);
}

class SteadyStateRun {
 public:
  SteadyStateRun(const model::Queue& queue, const model::Query& query, const Options& options)
      : options_(options),
        watch_(options.time_limit, options.control),
        question_(queue, query, options),
        worker_(queue, query, kernel_serves(question_)) {}

  Estimates run() {
    Survey first = survey(question_, worker_, watch_);
    question_.scales.relaxation = first.relaxation;
    plan_ = std::move(first.plan);
    sample_ = std::move(first.sample);
    next_stream_ = first.streams;
    if (options_.customers) {
      run_fixed(*options_.customers);
    } else {
      run_to_precision();
    }
    if (log_) log_->finish();
    return report();
  }

 private:
  void run_fixed(std::int64_t customers) {
    const auto arrivals = static_cast<double>(customers);
    if (!question_.query.quantiles.empty() && arrivals > 32 * first_pilot())
      run_pilot(arrivals / 32);
    Sample final = begin_final(arrivals);
    while (final.arrivals() < customers && !watch_.has_expired()) {
      const std::int64_t left = customers - final.arrivals();
      Series series = units_for(final.plan(), relaxation(), static_cast<double>(left), left);
      if (left < customers / 16) series = {{0, series.first.stretches, left / 16 + 1, left}};
      extend(final, series, "simulating", arrivals);
    }
    finished_ = final.arrivals() == customers;
    keep_final(std::move(final));
    if (finished_) estimate_rare_tails(uncounted_tails());
  }

  void run_to_precision() {
    Outlook outlook;
    for (double size = first_pilot();;) {
      run_pilot(size);
      if (watch_.has_expired()) return;
      outlook = outlook_of(question_, sample_);
      size = static_cast<double>(sample_.arrivals());
      if (outlook.arrivals <= most_pilots_to_a_run * size) break;
      size = std::min(16 * size, outlook.arrivals / (0.6 * most_pilots_to_a_run));
    }
    estimate_rare_tails(outlook.rare_tails);
    double goal =
        std::max(sizing_margin * outlook.arrivals, static_cast<double>(sample_.arrivals()));
    Sample final = begin_final(goal);
    // The run goes on only if it missed the precision, which the margin makes rare.
    while (!finished_ && !watch_.has_expired()) {
      const auto before = static_cast<double>(final.arrivals());
      extend(final, units_for(final.plan(), relaxation(), goal - before), "simulating", goal);
      if (watch_.has_expired()) break;
      outlook = outlook_of(question_, final);
      const auto done = static_cast<double>(final.arrivals());
      finished_ = outlook.arrivals <= done;
      goal = std::min(sizing_margin * outlook.arrivals, 8 * done);
    }
    keep_final(std::move(final));
    if (!finished_) return;
    estimate_rare_tails(outlook.rare_tails);
    given_up_ = std::move(outlook.given_up);
  }

  double relaxation() const { return question_.scales.relaxation; }
  double first_pilot() const { return std::max(0x1p15, 1.25 * question_.shortest_run()); }

  /// The plan for a run of this length, with the grid drawn in around the quantiles seen so far.
  Plan plan_for(double arrivals) const {
    Plan plan = plan_;
    plan.stride = stride_for(question_, arrivals);
    if (question_.query.quantiles.empty()) return plan;
    const estimate::Analysis analysis(question_, sample_);
    Grid& grid = *std::ranges::find(plan.grids, model::Distribution::wait, &Grid::of);
    for (const auto& p : question_.query.quantiles) {
      const Interval seen = analysis.metric(model::metric::wait_quantile(p)).result;
      const double centre = seen.value > 0 ? seen.value : seen.high / 2;
      if (centre > 0 && std::isfinite(centre)) {
        GridMaker(question_.queue, question_.ticks).refine(grid, centre, options_.precision);
      }
    }
    return plan;
  }

  void run_pilot(double arrivals) {
    Sample pilot(plan_for(arrivals));
    extend(pilot, units_for(pilot.plan(), relaxation(), arrivals), "pilot", arrivals);
    if (!watch_.has_expired() || pilot.arrivals() > sample_.arrivals()) sample_ = std::move(pilot);
  }

  Sample begin_final(double arrivals) {
    Sample final(plan_for(arrivals));
    path_stream_ = next_stream_;
    if (options_.on_customer)
      log_.emplace(worker_.events(), final.plan(), next_stream_, options_.on_customer);
    return final;
  }

  /// A run that was cut short may know less than its pilot.
  void keep_final(Sample final) {
    const std::int64_t rival = log_ ? 0 : sample_.arrivals();
    if (finished_ || final.arrivals() > rival) sample_ = std::move(final);
  }

  void extend(Sample& sample, Series series, std::string_view stage, double goal) {
    series.first.index = next_stream_;
    next_stream_ += static_cast<std::uint64_t>(series.count);
    std::int64_t left = series.first.cap;
    const Stop stop = [&] { return watch_.poll(); };
    const Collector collect = [&](Unit unit, Rows rows) {
      if (rows.arrivals() > left) {
        unit.cap = left;
        rows = worker_.run(sample.plan(), unit, stop);
      }
      left -= rows.arrivals();
      sample.add(rows);
      options_.control.report(stage, std::min(1.0, static_cast<double>(sample.arrivals()) / goal));
      return left > 0 && rows.complete;
    };
    if (!log_) {
      run_series(worker_, sample.plan(), series, options_, watch_, collect);
      return;
    }
    for (std::int64_t i = 0; i < series.count && !stop(); ++i) {
      Unit unit = series.first;
      unit.cap = left;
      if (!collect(unit, log_->run(unit, stop))) break;
    }
  }

  std::vector<model::Level> uncounted_tails() const {
    std::vector<model::Level> tails;
    if (question_.query.tails.empty() || !rare::has_method(question_.queue)) return tails;
    const estimate::Analysis analysis(question_, sample_);
    for (const auto& tail : question_.query.tails) {
      const auto obstacle = analysis.metric(model::metric::wait_tail(tail)).obstacle;
      if (obstacle != estimate::Obstacle::none) tails.push_back(tail);
    }
    return tails;
  }

  /// Each tail gets an equal share of the time that is left, and the main run one more.
  void estimate_rare_tails(const std::vector<model::Level>& tails) {
    auto shares = static_cast<double>(tails.size()) + (finished_ ? 0 : 1);
    for (const auto& tail : tails) {
      const std::string name = model::metric::wait_tail(tail);
      const double seconds = watch_.remaining() / shares--;
      if (rare_tails_.contains(name) || watch_.poll()) continue;
      const auto found = rare::estimate_tail(
          question_.queue, {tail.value, options_.precision, 1 - question_.risk_of(name),
                            options_.seed, options_.threads, seconds, options_.control});
      if (!found || found->ending != Ending::precision_reached) {
        rare_ending_ = found ? found->ending : watch_.poll() ? watch_.ending() : Ending::time_limit;
      }
      if (!found) continue;
      Interval& interval = rare_tails_[name] = found->interval;
      interval.note = fmt::format("too rare to count, so by {}{}{}", found->method,
                                  interval.note.empty() ? "" : "; ", interval.note);
    }
  }

  Ending ending() const {
    if (watch_.has_expired() && (!finished_ || rare_ending_)) return watch_.ending();
    if (rare_ending_) return *rare_ending_;
    if (options_.customers) return Ending::customers_reached;
    return given_up_.empty() ? Ending::precision_reached : Ending::out_of_reach;
  }

  Estimates report() const {
    const estimate::Analysis analysis(question_, sample_);
    const bool in_batches = sample_.plan().method == Method::batch_means;
    Estimates estimates;
    estimates.run = {
        .engine = worker_.kernel() ? "vector" : "event",
        .estimator = in_batches ? "batch means" : "regenerative",
        .seed = options_.seed,
        .confidence = options_.confidence,
        .precision = options_.precision,
        .customers = sample_.arrivals(),
        .warm_up = sample_.warm_up(),
        .cycles = in_batches ? 0 : static_cast<std::int64_t>(sample_.totals()[sum::cycles]),
        .replications = in_batches ? (log_ ? 1 : sample_.units()) : 0,
        .ending = ending()};
    for (const auto& name : question_.metrics) {
      const auto rare = rare_tails_.find(name);
      estimates.metrics[name] =
          rare != rare_tails_.end() ? rare->second : analysis.metric(name).result;
    }
    for (const auto each : question_.distributions) {
      estimates.distributions[each] = analysis.band(each).result;
    }
    estimates.convergence = analysis.convergence();
    estimates.path = event::first_customers(worker_.events(), options_.seed, path_stream_);
    estimates.warnings = given_up_;
    return estimates;
  }

  const Options& options_;
  Watch watch_;
  estimate::Question question_;
  Worker worker_;
  Plan plan_;
  Sample sample_;  // the best so far
  std::optional<event::LoggedRun> log_;
  std::uint64_t next_stream_ = 0;
  std::uint64_t path_stream_ = 0;
  bool finished_ = false;
  std::map<std::string, Interval> rare_tails_;
  std::optional<Ending> rare_ending_;
  std::vector<std::string> given_up_;
};

}  // namespace

Estimates simulate_steady_state(const model::Queue& queue, const model::Query& query,
                                const Options& options) {
  return SteadyStateRun(queue, query, options).run();
}

}  // namespace crossq::sim
