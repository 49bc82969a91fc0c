#include "crossq/sim/replay.hpp"

#include <cmath>
#include <limits>

#include <fmt/core.h>

#include "event/customer_order.hpp"
#include "event/recorder.hpp"
#include "event/sampler.hpp"
#include "replay/observed.hpp"
#include "replay/servers.hpp"

namespace crossq::sim {
namespace trace {

using Of = model::Distribution;

/// Keeps the observations of the distributions that are wanted.
struct ObservedLaws {
  template <Of of>
  void add(double value, double weight) {
    if (auto& law = (*this)[of]) law->add(value, weight);
    if constexpr (of == Of::wait) {
      longest_wait = std::max(longest_wait, value);
      for (auto& [level, count] : tails) {
        count +=
            static_cast<double>(value > level + (level > 0 ? slack + input_rounding * level : 0));
      }
    }
  }
  std::optional<Observed>& operator[](Of of) { return laws[static_cast<std::size_t>(of)]; }

  std::array<std::optional<Observed>, event::distribution_count> laws;
  std::vector<std::pair<double, double>> tails;
  double slack = 0;
  double longest_wait = 0;
};

struct WaitTotal : event::Deaf {
  void waited(double wait, double /*service*/) {
    total += wait;
    count += 1;
  }
  double total = 0;
  double count = 0;
};

/// Each row's service time: its own, or one drawn from the options' law.
class RowServices {
 public:
  explicit RowServices(const ReplayOptions& options) {
    if (!options.service) return;
    constexpr auto stream_of_replays = std::numeric_limits<std::uint64_t>::max();
    generator_ =
        std::make_unique<event::Generator>(event::make_generator(options.seed, stream_of_replays));
    draws_.emplace(event::Sampler(*options.service, {}), *generator_);
  }
  double operator()(const model::TraceRow& row) { return draws_ ? draws_->next() : row.service; }

 private:
  std::unique_ptr<event::Generator> generator_;
  std::optional<event::Draws> draws_;
};

model::Queue queue_of(const ReplayOptions& options) {
  model::check_discipline(options.threshold, options.batch, options.room);
  return {.threshold = options.threshold, .batch = options.batch, .room = options.room};
}

event::Discipline discipline_of(const ReplayOptions& options) {
  return {options.threshold, options.batch, options.room};
}

void check_row(const model::TraceRow& row, std::int64_t number) {
  if (row.gap >= 0 && row.service >= 0 && std::isfinite(row.gap + row.service)) return;
  throw model::InputError(fmt::format(
      "row {} of the trace has a gap of {} and a service time of {}; both must be finite and not "
      "negative",
      number, row.gap, row.service));
}

template <template <class> class Server>
double mean_wait_on(const model::Trace& trace, const ReplayOptions& options) {
  WaitTotal waits;
  Server<WaitTotal> server(discipline_of(options), waits);
  RowServices services(options);
  for (std::size_t i = 0; i < trace.rows.size(); ++i) {
    server.arrive(i == 0 ? 0 : trace.rows[i].gap, services(trace.rows[i]));
  }
  server.drain();
  return waits.total / waits.count;
}

class Pass {
 public:
  Pass(const model::Query& query, const ReplayOptions& options)
      : query_(query), options_(options), queue_(queue_of(options)), recorder_(ObservedLaws()) {
    shown_.push_back(model::default_distribution(queue_));
    shown_.insert(shown_.end(), query.distributions.begin(), query.distributions.end());
    for (const Of of : shown_) laws()[event::recorded_as(of)].emplace(model::is_count(of));
    if (!query.quantiles.empty()) laws()[Of::wait].emplace(false);
    for (const auto& tail : query.tails) laws().tails.emplace_back(tail.value, 0);
    recorder_.log.emplace([this](const Customer& customer) { take(customer); }, event::Ticks());
  }

  Replay run(const model::TraceStream& trace) {
    if (queue_.is_plain() && std::ranges::none_of(shown_, model::is_count)) {
      feed<PlainServer>(trace);
    } else {
      feed<AnyServer>(trace);
    }
    if (result_.rows == 0) throw model::InputError("the trace has no rows to replay");
    if (recorder_.log) recorder_.log->finish();
    summarise();
    add_metrics();
    return std::move(result_);
  }

 private:
  using Observer = event::Logged<event::Recorder<ObservedLaws>>;

  ObservedLaws& laws() { return recorder_.laws; }
  bool has_path() const { return first_customers_.size() >= event::path_length(queue_.batch); }

  void take(const Customer& customer) {
    if (!has_path()) first_customers_.push_back(customer);
    if (options_.on_customer) options_.on_customer(customer);
  }

  template <template <class> class Server>
  void feed(const model::TraceStream& trace) {
    Server<Observer> server(discipline_of(options_), recorder_);
    RowServices services(options_);
    std::vector<model::TraceRow> block(4096);
    for (std::size_t count = 0; (count = trace(block)) > 0;) {
      if (result_.rows > 0 && options_.control.should_stop()) {
        result_.interrupted = true;
        break;
      }
      for (const model::TraceRow& row : std::span(block).first(count)) {
        check_row(row, ++result_.rows);
        const double gap = result_.rows == 1 ? 0 : row.gap;
        const double service = services(row);
        span_ += gap;
        work_ += service;
        laws().slack = server.slack() + input_rounding * gap;
        most_slack_ = std::max(most_slack_, laws().slack);
        if (recorder_.log) recorder_.log->expect(gap, service);
        server.arrive(gap, service);
      }
      if (!options_.on_customer && has_path()) recorder_.log.reset();
    }
    server.drain();
    server.complete(recorder_.sums);
  }

  void summarise() {
    const Sums& sums = recorder_.sums;
    const auto rows = static_cast<double>(result_.rows);
    result_.lost = static_cast<std::int64_t>(sums[sum::lost]);
    result_.unserved = result_.rows - result_.lost - static_cast<std::int64_t>(sums[sum::served]);
    result_.span = static_cast<double>(span_);
    const double mean_service = static_cast<double>(work_) / rows;
    const double capacity =
        static_cast<double>(queue_.batch) * result_.span / std::max(rows - 1, 1.0);
    result_.load = mean_service == 0 ? 0 : mean_service / capacity;
    result_.longest_wait = laws().longest_wait;
    result_.path = event::sample_path(first_customers_, queue_.batch > 1);

    bool has_lost_digits = false;
    for (auto& law : laws().laws) {
      if (!law) continue;
      law->finish(most_slack_ + input_rounding * result_.longest_wait);
      has_lost_digits = has_lost_digits || law->has_lost_digits();
    }
    for (const Of of : shown_) {
      result_.distributions[of] = laws()[event::recorded_as(of)]->curve(of == Of::wait_if_waiting);
    }
    if (has_lost_digits) {
      result_.warnings.push_back(fmt::format(
          "past {} customers, a replay's quantiles and curves take times rounded up by at most "
          "{:.1g}%; means and tails stay exact",
          Observed::most_exact, 100 * Observed::resolution));
    }
  }

  void add_metrics() {
    Sums sums = recorder_.sums;
    // The trace does not say what follows its last completion.
    sums[sum::completions] -= 1;
    for (const auto& name : model::metric_names(queue_, {})) {
      result_.metrics[name] = value_of(*find_formula(name), sums);
    }
    for (std::size_t i = 0; i < query_.tails.size(); ++i) {
      result_.metrics[model::metric::wait_tail(query_.tails[i])] =
          laws().tails[i].second / sums[sum::served];
    }
    for (const auto& p : query_.quantiles) {
      result_.metrics[model::metric::wait_quantile(p)] = laws()[Of::wait]->quantile(p.value);
    }
  }

  const model::Query& query_;
  const ReplayOptions& options_;
  model::Queue queue_;
  std::vector<Of> shown_;
  Observer recorder_;
  std::vector<Customer> first_customers_;
  long double span_ = 0;
  long double work_ = 0;
  double most_slack_ = 0;
  Replay result_;
};

}  // namespace trace

Replay replay(const model::TraceStream& trace, const model::Query& query,
              const ReplayOptions& options) {
  model::check(query);
  return trace::Pass(query, options).run(trace);
}

double replay_mean_wait(const model::Trace& trace, const ReplayOptions& options) {
  model::check_discipline(options.threshold, options.batch, options.room);
  const bool is_plain = options.batch == 1 && !options.room;
  return is_plain ? trace::mean_wait_on<trace::PlainServer>(trace, options)
                  : trace::mean_wait_on<trace::AnyServer>(trace, options);
}

}  // namespace crossq::sim
