#include "transient/transient.hpp"

#include <cmath>

#include <fmt/core.h>

#include "event/customer_order.hpp"
#include "event/recorder.hpp"
#include "run/grids.hpp"
#include "run/schedule.hpp"
#include "transient/bands.hpp"

namespace crossq::sim::transient {
namespace {

/// Sums over replications, with the plan that lays them out.
struct Replications {
  explicit Replications(Plan layout) : plan(std::move(layout)), sums(plan.columns()) {}
  double count() const { return sums[0]; }

  Plan plan;
  std::vector<double> sums;
};

/// How many times more replications bring the band's half-width within `width`.
double shortfall_of(const Band& band, double width) {
  double widest = 0;
  for (std::size_t i = 0; i < band.x.size(); ++i) {
    widest = std::max(widest, (band.high[i] - band.low[i]) / 2);
  }
  return widest == 0 ? 0 : std::pow(widest / width, 2);
}

class TransientRun {
 public:
  TransientRun(const model::Queue& queue, const model::Query& query, const Options& options)
      : queue_(queue),
        options_(options),
        watch_(options.time_limit, options.control),
        worker_(queue, query, false),
        model_(*worker_.transient()),
        bands_(queue, query, options, model_),
        steps_(static_cast<double>(model_.steps)),
        best_(plan_with(nullptr)) {}

  Estimates run() {
    if (options_.customers) {
      const double count =
          std::max(1.0, std::floor(static_cast<double>(*options_.customers) / steps_));
      if (!bands_.distributions().empty()) extend(best_, std::min(count, 1024.0), "pilot");
      Replications final(plan_with(&best_));
      keep(final, extend(final, count, "simulating"));
    } else {
      run_to_precision();
    }
    return report();
  }

 private:
  /// Wide grids at first, and then those that fit what was seen on them.
  Plan plan_with(const Replications* seen) const {
    const GridMaker maker(queue_, model_.ticks);
    Plan plan{
        .method = Method::replications, .seed = options_.seed, .leading_columns = model_.columns()};
    for (const auto each : bands_.distributions()) {
      const auto of = event::recorded_as(each);
      if (plan.find_grid(of) != nullptr) continue;
      Grid grid = maker.wide(of);
      if (seen != nullptr) {
        const Grid& wide = *seen->plan.find_grid(of);
        const auto bins =
            std::span(seen->sums).subspan(seen->plan.first_column(&wide), wide.points.size() + 1);
        grid = maker.fitted(of, extent_of(wide, bins));
      }
      if (of == model::Distribution::wait) add_points(grid, options_.wait_grid);
      plan.grids.push_back(std::move(grid));
    }
    return plan;
  }

  void run_to_precision() {
    if (!extend(best_, std::clamp(0x1p20 / steps_, 256.0, 4096.0), "pilot")) return;
    Replications final(plan_with(&best_));
    double goal = std::clamp(1.2 * needed(best_), best_.count(), 1024 * best_.count());
    bool complete = false;
    while ((complete = extend(final, goal, "simulating"))) {
      const double enough = needed(final);
      if (enough <= final.count()) break;
      goal = std::min(1.2 * enough, 16 * final.count());
    }
    keep(final, complete);
  }

  /// The replications that bring each series within the precision, as a share of its peak.
  double needed(const Replications& seen) {
    const double count = seen.count();
    const double reach = options_.time_limit * 1e8 / steps_;
    const double leniency = std::pow(std::min(1.0, options_.precision / 0.01), 2);
    given_up_.clear();
    double required = 0;
    std::vector<double> preferred;
    for (const auto& [name, band] : bands_.series(seen.sums)) {
      const double peak = band.value.empty() ? 0 : std::ranges::max(band.value);
      const double shortfall = shortfall_of(band, options_.precision * peak);
      // The band of a rare event narrows faster than the root of the count, so try a longer run.
      const bool is_rare = shortfall * leniency > (name.ends_with(".mean") ? 1e5 : 1e3);
      const double need = count * (is_rare ? 16 : shortfall);
      if (name == model::metric::wait_probability) {
        if (!is_rare) preferred.push_back(need);
      } else if (!band.trusted || (is_rare && 1e3 * count > reach)) {
        given_up_.push_back(fmt::format("the transient {} cannot reach the precision: {}", name,
                                        band.trusted ? "it is too rare to count" : band.note));
      } else {
        required = std::max(required, need);
      }
    }
    for (const auto of : bands_.distributions()) {
      const Band band = bands_.law(of, seen.plan, seen.sums);
      preferred.push_back(count * shortfall_of(band, options_.precision));
    }
    const double affordable = 4 * std::max(required, 0x1p20 / steps_);
    for (const double need : preferred) {
      if (need <= affordable) required = std::max(required, need);
    }
    return required;
  }

  /// Adds replications until there are `goal`, and says whether it got that far.
  bool extend(Replications& run, double goal, std::string_view stage) {
    goal = std::min(std::ceil(goal), 0x1p52);
    const double per_arrival = steps_ * static_cast<double>(queue_.batch);
    const Collector collect = [&](const Unit& /*unit*/, const Rows& rows) {
      std::ranges::transform(run.sums, rows.cells, run.sums.begin(), std::plus{});
      options_.control.report(stage, run.count() / goal);
      return true;
    };
    while (run.count() < goal && !watch_.has_expired()) {
      const double left = goal - run.count();
      const double each = std::floor(
          std::min(std::clamp(left / 16, 8.0, std::max(8.0, 0x1p21 / per_arrival)), left));
      const Series series{{next_stream_, 1, static_cast<std::int64_t>(each)},
                          static_cast<std::int64_t>(left / each)};
      next_stream_ += static_cast<std::uint64_t>(series.count);
      run_series(worker_, run.plan, series, options_, watch_, collect);
    }
    return run.count() >= goal;
  }

  void keep(Replications& final, bool complete) {
    finished_ = complete;
    if (complete || final.count() > best_.count()) best_ = std::move(final);
  }

  SamplePath path() const {
    std::vector<Customer> customers;
    const std::size_t length = event::path_length(queue_.batch);
    log_replication(model_, options_.seed, next_stream_,
                    std::min(model_.steps, static_cast<std::int64_t>(length)),
                    [&](const Customer& customer) { customers.push_back(customer); });
    return event::sample_path(customers, queue_.batch > 1);
  }

  Ending ending() const {
    if (!finished_) return watch_.ending();
    if (options_.customers) return Ending::customers_reached;
    return given_up_.empty() ? Ending::precision_reached : Ending::out_of_reach;
  }

  Estimates report() const {
    const auto count = static_cast<std::int64_t>(best_.count());
    Estimates estimates;
    estimates.run = {.engine = "event",
                     .estimator = "replications",
                     .seed = options_.seed,
                     .confidence = options_.confidence,
                     .precision = options_.precision,
                     .customers = count * model_.steps,
                     .replications = count,
                     .ending = ending()};
    estimates.transient = bands_.series(best_.sums);
    for (const auto of : bands_.distributions()) {
      estimates.distributions[of] = bands_.law(of, best_.plan, best_.sums);
    }
    estimates.path = path();
    if (finished_) estimates.warnings = given_up_;
    if (options_.customers && *options_.customers < model_.steps) {
      estimates.warnings.emplace_back(
          "--customers is below --transient, so one whole replication was run");
    }
    if (options_.on_customer) {
      log_replication(model_, options_.seed, next_stream_, model_.steps, options_.on_customer);
      estimates.warnings.emplace_back("the log of customers is of one replication");
    }
    return estimates;
  }

  const model::Queue& queue_;
  const Options& options_;
  Watch watch_;
  Worker worker_;
  const Model& model_;
  BandMaker bands_;
  double steps_;
  Replications best_;
  std::uint64_t next_stream_ = 0;
  bool finished_ = false;
  std::vector<std::string> given_up_;
};

}  // namespace

Estimates simulate(const model::Queue& queue, const model::Query& query, const Options& options) {
  return TransientRun(queue, query, options).run();
}

}  // namespace crossq::sim::transient
