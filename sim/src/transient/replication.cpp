#include "transient/replication.hpp"

#include <utility>

#include "event/customer_order.hpp"
#include "event/histograms.hpp"

namespace crossq::sim::transient {
namespace {

using Of = model::Distribution;

std::vector<model::Law> laws_of_time(const model::Queue& queue, const model::Transient& transient) {
  std::vector<model::Law> laws{queue.arrival, queue.service};
  for (const auto& phase : transient.phases)
    laws.insert(laws.end(), {phase.arrival, phase.service});
  if (transient.initial && transient.initial_as == model::InitialAs::wait) {
    laws.push_back(*transient.initial);
  }
  return laws;
}

/// Draws for one customer after another, each from its own phase.
class PhasedDraws {
 public:
  PhasedDraws(const Model& model, event::Sampler Model::Phase::* law, event::Generator& generator) {
    for (const auto& phase : model.phases) {
      phases_.emplace_back(phase.customers, event::Draws(phase.*law, generator));
    }
  }

  /// Goes back to the first phase, which also takes `extra` customers ahead of its own.
  void restart(std::int64_t extra) {
    phase_ = 0;
    left_ = phases_[0].first + extra;
  }
  double next() {
    if (left_ == 0) left_ = phases_[++phase_].first;
    --left_;
    return phases_[phase_].second.next();
  }

 private:
  std::vector<std::pair<std::int64_t, event::Draws>> phases_;
  std::size_t phase_ = 0;
  std::int64_t left_ = 0;
};

/// A first wait is the service time of one customer who is there before.
struct PhasedServices {
  using Time = double;
  static constexpr double rounding = 0;
  double service(std::int64_t /*size*/) {
    return first_wait ? *std::exchange(first_wait, std::nullopt) : draws.next();
  }
  PhasedDraws draws;
  std::optional<double> first_wait;
};

/// Adds what each numbered arrival and completion sees to that step's columns.
class StepRecorder : public event::Deaf {
 public:
  StepRecorder(const Model& model, const Plan& plan, std::span<double> row)
      : model_(model), row_(row), laws_(plan, {}, model.ticks) {
    laws_.count_into(row);
  }

  void restart(std::int64_t present, bool of_arrivals, bool of_completions) {
    const std::int64_t steps = model_.steps;
    arrivals_ = of_arrivals ? 0 : steps;
    starts_ = completions_ = of_completions ? 0 : steps;
    ahead_ = present;
    pending_.drop(pending_.size());
  }
  bool is_done() const {
    return arrivals_ >= model_.steps && completions_ >= model_.steps && pending_.empty();
  }

  void arrived(std::int64_t waiting, std::int64_t serving, bool lost) {
    if (arrivals_ >= model_.steps) return;
    const auto present = static_cast<double>(waiting + serving);
    add_powers(arrivals_, column::found, present);
    if (!lost) pending_.push(arrivals_);
    if (++arrivals_ < model_.steps) return;
    laws_.add<Of::system_size_at_arrival>(present, 1);
    laws_.add<Of::queue_length_at_arrival>(static_cast<double>(waiting), 1);
  }

  void started(std::int64_t size, double /*service*/) {
    if (++starts_ == model_.steps) laws_.add<Of::batch_size>(static_cast<double>(size), 1);
  }

  void waited(double wait, double service) {
    if (ahead_-- > 0 || pending_.empty()) return;
    const std::int64_t step = pending_.pop();
    add_powers(step, column::wait, wait);
    const auto cells = row_.subspan(model_.first_column(step));
    cells[column::delayed] += static_cast<double>(wait > 0);
    for (std::size_t i = 0; i < model_.tails.size(); ++i) {
      cells[column::tails + i] += static_cast<double>(wait > model_.tails[i]);
    }
    if (step + 1 < model_.steps) return;
    laws_.add<Of::wait>(wait, 1);
    laws_.add<Of::sojourn>(wait + service, 1);
  }

  void completed(std::int64_t waiting) {
    if (completions_ >= model_.steps) return;
    add_powers(completions_, column::left, static_cast<double>(waiting));
    if (++completions_ < model_.steps) return;
    laws_.add<Of::queue_length_at_departure>(static_cast<double>(waiting), 1);
  }

 private:
  void add_powers(std::int64_t step, column::Index first, double x) {
    const auto cells = row_.subspan(model_.first_column(step) + first);
    cells[0] += 1;
    cells[1] += x;
    cells[2] += x * x;
    cells[3] += x * x * x;
  }

  const Model& model_;
  std::span<double> row_;
  event::Histograms laws_;
  event::Ring<std::int64_t> pending_;  // the steps of the counted arrivals who wait
  std::int64_t ahead_ = 0;             // of those present at the start, how many still wait
  std::int64_t arrivals_ = 0;
  std::int64_t starts_ = 0;
  std::int64_t completions_ = 0;
};

/// The engine with the transient's laws and its start.
template <class Observer>
class Replicator {
 public:
  Replicator(const Model& model, std::uint64_t seed, std::uint64_t stream, Observer& observer)
      : model_(model),
        generator_(event::make_generator(seed, stream)),
        gaps_(model, &Model::Phase::gaps, generator_),
        services_{PhasedDraws(model, &Model::Phase::services, generator_)},
        engine(model.discipline, services_, observer) {}

  /// Draws the initial state, and gives the number present in it.
  std::int64_t draw_start() {
    double initial = 0;
    if (model_.initial) model_.initial->fill(generator_, {&initial, 1});
    const bool is_wait = model_.initial_is_wait;
    if (is_wait && initial > 0) services_.first_wait = initial;
    const auto present = static_cast<std::int64_t>(is_wait ? (initial > 0 ? 1 : 0) : initial);
    services_.draws.restart(is_wait ? 0 : present);
    gaps_.restart(0);
    return present;
  }
  /// The gap ahead of the first arrival belongs to no customer.
  double leading_gap() {
    const double first = gaps_.next();
    gaps_.restart(0);
    return first;
  }
  double gap() { return gaps_.next(); }

 private:
  const Model& model_;
  event::Generator generator_;
  PhasedDraws gaps_;
  PhasedServices services_;

 public:
  event::Engine<PhasedServices, Observer> engine;
};

}  // namespace

Model::Model(const model::Queue& queue, const model::Query& query)
    : discipline{queue.threshold, queue.batch, queue.room},
      steps(query.transient->steps),
      initial_is_wait(query.transient->initial_as == model::InitialAs::wait),
      laws(laws_of_time(queue, *query.transient)),
      ticks(laws) {
  for (const auto& phase : query.transient->phases) {
    phases.push_back(
        {std::min(phase.customers, no_cap), {phase.arrival, ticks}, {phase.service, ticks}});
  }
  phases.push_back({no_cap, {queue.arrival, ticks}, {queue.service, ticks}});
  if (const auto& law = query.transient->initial) {
    initial.emplace(*law, initial_is_wait ? ticks : event::Ticks());
  }
  for (const auto& tail : query.tails) tails.push_back(ticks.threshold(tail.value));
}

Rows replicate(const Model& model, const Plan& plan, const Unit& unit, const Stop& stop) {
  Rows rows{plan.columns()};
  const auto row = rows.add_row();
  StepRecorder recorder(model, plan, row);
  Replicator run(model, plan.seed, unit.index, recorder);
  std::uint32_t arrivals = 0;
  const auto follow = [&](bool of_arrivals, bool of_completions) {
    const std::int64_t present = run.draw_start();
    recorder.restart(present, of_arrivals, of_completions);
    run.engine.reset(present);
    if (!of_arrivals) run.engine.advance(run.leading_gap());
    while (!recorder.is_done() && rows.complete) {
      run.engine.admit();
      run.engine.advance(run.gap());
      if (++arrivals % (1U << 14) == 0 && stop && stop()) rows.complete = false;
    }
  };
  // From an empty system the two conventions differ only by a shift in time.
  for (std::int64_t i = 0; i < unit.length && rows.complete; ++i) {
    follow(true, !model.initial);
    if (model.initial && model.has_counts()) follow(false, true);
    if (rows.complete) row[0] += 1;
  }
  return rows;
}

void log_replication(const Model& model, std::uint64_t seed, std::uint64_t stream,
                     std::int64_t arrivals, const CustomerSink& sink) {
  event::Logged<event::Deaf> observer;
  event::CustomerOrder& log = observer.log.emplace(sink, model.ticks);
  Replicator run(model, seed, stream, observer);
  const std::int64_t present = run.draw_start();
  for (std::int64_t i = 0; i < present; ++i) log.arrived(false);
  run.engine.reset(present);
  for (std::int64_t i = 0; i < arrivals; ++i) {
    run.engine.admit();
    const double gap = run.gap();
    log.expect(gap);
    run.engine.advance(gap);
  }
  run.engine.drain();
  log.finish();
}

}  // namespace crossq::sim::transient
