#include "event/long_run.hpp"

#include <type_traits>

#include "event/customer_order.hpp"
#include "event/cycle_recorder.hpp"

namespace crossq::sim::event {

struct DrawnServices {
  using Time = double;
  static constexpr double rounding = 0;
  double service(std::int64_t /*size*/) { return draws.next(); }
  Draws draws;
};

using Counting = Recorder<Histograms>;

template <class Observer>
class LongPath {
 public:
  LongPath(const Model& model, const Plan& plan, std::uint64_t stream)
      : observer({plan, model.tails, model.ticks}),
        step_(model.ticks.step()),
        in_cycles_(plan.method == Method::event_cycles),
        generator_(make_generator(plan.seed, stream)),
        gaps_(model.gaps, generator_),
        services_{Draws(model.services, generator_)},
        engine_(model.discipline, services_, observer),
        uncounted_(plan.columns()) {
    // A warm-up of random length leaves a periodic queue in a random phase.
    const auto spread = static_cast<std::uint64_t>(plan.warm_up / 2 + 1);
    warm_up_ = plan.warm_up + static_cast<std::int64_t>(generator_() % spread);
  }

  Rows run(const Unit& unit, const Stop& stop, bool is_last) {
    Rows rows{uncounted_.size()};
    stop_counting();
    rows.warm_up = serve(std::exchange(warm_up_, 0), stop);
    std::int64_t left = unit.cap;
    for (std::int64_t i = 0; i < unit.stretches && left > 0 && !stopped_; ++i) {
      const std::span<double> row = rows.add_row();
      observer.sums = {};
      observer.laws.count_into(row);
      left -= serve(std::min(unit.length, left), stop);
      if (in_cycles_) left -= finish_cycle(left, stop);
      if (in_cycles_ && (left == 0 || (is_last && i + 1 == unit.stretches))) close();
      std::ranges::copy(in_unit(observer.totals(), step_), row.begin());
    }
    rows.complete = !stopped_;
    return rows;
  }

  void drain_uncounted() {
    stop_counting();
    engine_.drain();
  }

  Observer observer;

 private:
  static constexpr std::int64_t arrivals_between_polls = 1 << 14;

  void stop_counting() { observer.laws.count_into(uncounted_); }

  /// The one place where the engine runs, so that the compiler inlines all of it here.
  [[gnu::flatten, gnu::noinline]] std::int64_t serve_block(std::int64_t most, bool until_empty) {
    std::int64_t served = 0;
    for (; served < most && !(until_empty && engine_.is_empty()); ++served) {
      engine_.admit();
      const double gap = gaps_.next();
      if constexpr (std::is_same_v<Observer, Logged<Counting>>) observer.log->expect(gap);
      engine_.advance(gap);
    }
    return served;
  }

  std::int64_t serve(std::int64_t most, const Stop& stop, bool until_empty = false) {
    std::int64_t served = 0;
    while (served < most && !stopped_ && !(until_empty && engine_.is_empty())) {
      const std::int64_t block = serve_block(std::min(most - served, until_poll_), until_empty);
      served += block;
      until_poll_ -= block;
      if (until_poll_ == 0) {
        until_poll_ = arrivals_between_polls;
        stopped_ = stop && stop();
      }
    }
    return served;
  }

  std::int64_t finish_cycle(std::int64_t most, const Stop& stop) { return serve(most, stop, true); }

  /// Gives every counted arrival its wait, and the last completion its interdeparture time.
  void close() {
    if (engine_.is_empty()) observer.space(services_.service(1));
    engine_.drain();
  }

  double step_;
  bool in_cycles_;
  Generator generator_;
  Draws gaps_;
  DrawnServices services_;
  Engine<DrawnServices, Observer> engine_;
  std::vector<double> uncounted_;
  std::int64_t warm_up_ = 0;
  std::int64_t until_poll_ = arrivals_between_polls;
  bool stopped_ = false;
};

Model::Model(const model::Queue& queue, const model::Query& query)
    : discipline{queue.threshold, queue.batch, queue.room},
      ticks({queue.arrival, queue.service}),
      gaps(queue.arrival, ticks),
      services(queue.service, ticks) {
  for (const auto& tail : query.tails) tails.push_back(tail.value);
}

Rows run_unit(const Model& model, const Plan& plan, const Unit& unit, const Stop& stop) {
  const auto is_of_waits = [](const Grid& grid) { return grid.of == model::Distribution::wait; };
  if (plan.method == Method::event_cycles && std::ranges::all_of(plan.grids, is_of_waits)) {
    return LongPath<CycleRecorder>(model, plan, unit.index).run(unit, stop, true);
  }
  return LongPath<Counting>(model, plan, unit.index).run(unit, stop, true);
}

struct LoggedRun::State {
  State(const Model& model, const Plan& plan, std::uint64_t stream) : path(model, plan, stream) {}
  LongPath<Logged<Counting>> path;
};

LoggedRun::LoggedRun(const Model& model, const Plan& plan, std::uint64_t stream, CustomerSink sink)
    : state_(std::make_unique<State>(model, plan, stream)) {
  state_->path.observer.log.emplace(std::move(sink), model.ticks);
}

LoggedRun::~LoggedRun() = default;

Rows LoggedRun::run(const Unit& unit, const Stop& stop) {
  return state_->path.run(unit, stop, false);
}

void LoggedRun::finish() {
  state_->path.drain_uncounted();
  state_->path.observer.log->finish();
}

SamplePath first_customers(const Model& model, std::uint64_t seed, std::uint64_t stream) {
  std::vector<Customer> customers;
  const Plan plan{.method = Method::batch_means,
                  .seed = seed,
                  .leading_columns = sum::count + model.tails.size()};
  LoggedRun run(model, plan, stream, [&](const Customer& c) { customers.push_back(c); });
  run.run({.length = static_cast<std::int64_t>(path_length(model.discipline.batch))}, {});
  run.finish();
  return sample_path(customers, model.discipline.batch > 1);
}

}  // namespace crossq::sim::event
