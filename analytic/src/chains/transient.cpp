#include <fmt/format.h>

#include <chrono>

#include "chains/cycle.hpp"
#include "chains/limits.hpp"
#include "chains/solvers.hpp"

namespace crossq::analytic::chains {
namespace {

/// The ends of a law are dropped below this, and counted as error.
constexpr double transient_depth = 1e-60;
/// The multiplications that a heavy tail's table may cost over all steps.
constexpr double heavy_tail_work = 8e9;

/// The law of a number of customers, over the states that have any weight to speak of.
struct StateLaw {
  Index first = 0;
  Vector weights{1};
  double dropped = 0;

  Index end() const { return first + length(weights); }
  double at(Index state) const { return entry(weights, state - first); }

  double mean_up_to(Index state) const {
    double total = 0;
    for (Index i = first; i < std::min(end(), state + 1); ++i) total += real(i) * at(i);
    return total;
  }
  Vector from_zero() const {
    Vector all(first);
    all.insert(all.end(), weights.begin(), weights.end());
    return all;
  }
  /// Moves every state by this much, and gathers what passes either limit on it.
  void shift(Index by, Index least, Index most) {
    first += by;
    if (weights.empty() || (first >= least && end() <= most + 1)) return;
    const Index from = std::clamp(first, least, most);
    Vector held(std::clamp(end() - 1, least, most) - from + 1);
    for (Index i = first; i < end(); ++i) held[std::clamp(i, least, most) - from] += at(i);
    first = from;
    weights = std::move(held);
  }
  void drop_ends() {
    for (; length(weights) > 1 && weights.back() < transient_depth; weights.pop_back()) {
      dropped += weights.back();
    }
    Index cut = 0;
    while (cut + 1 < length(weights) && weights[cut] < transient_depth) dropped += weights[cut++];
    weights.erase(weights.begin(), weights.begin() + cut);
    first += cut;
  }
  double distance(const StateLaw& other) const {
    double total = 0;
    for (Index i = std::min(first, other.first); i < std::max(end(), other.end()); ++i) {
      total = std::max(total, std::abs(at(i) - other.at(i)) / (at(i) + 1e10 * transient_depth));
    }
    return total;
  }
};

void require_few_states(double states) {
  if (states <= real(max_transient_states)) return;
  throw model::NoMethodError(fmt::format(
      "the transient would follow {:.3g} states, and the limit is {}; lower --transient or "
      "--initial, or use simulate",
      states, max_transient_states));
}

StateLaw initial_law(const model::Transient& transient) {
  if (!transient.initial) return {};
  require_few_states(transient.initial->tail_quantile(transient_depth));
  const model::Table atoms = transient.initial->atoms(transient_depth);
  StateLaw law{std::llround(atoms.values.front())};
  law.weights.assign(std::llround(atoms.values.back()) - law.first + 1, 0);
  for (Index i = 0; i < length(atoms.values); ++i) {
    law.weights[std::llround(atoms.values[i]) - law.first] += atoms.probabilities[i];
  }
  if (transient.initial->highest() > atoms.values.back()) law.dropped = 2 * transient_depth;
  return law;
}

/// A count that the events within one time hardly ever exceed.
double usual_most(const model::Law& time, double rate) {
  const double mean = rate * time.tail_quantile(transient_depth);
  return mean + 17 * std::sqrt(mean) + 140;
}

/// The error that one step adds to each probability. A step keeps its mass up to rounding, however
/// well the counts are known, but their errors move the mean of a step.
double step_error(const Counts& counts) { return counts.error + 4 * epsilon; }

/// Ends a run that is interrupted or has had its time.
class Pace {
 public:
  Pace(const Options& options, Index steps) : options_(options), steps_(steps) {}

  void check(Index step) const {
    options_.control.throw_if_stopped();
    if (step % 256 == 0) options_.control.report("transient", real(step) / real(steps_));
    const std::chrono::duration<double> spent = std::chrono::steady_clock::now() - start_;
    if (spent.count() <= options_.time_limit) return;
    throw model::NoMethodError(fmt::format(
        "the transient reached only step {} of {} within the time limit of {:g} s; lower "
        "--transient, raise --time-limit, or use simulate",
        step, steps_, options_.time_limit));
  }

 private:
  const Options& options_;
  Index steps_;
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
};

void append(Series& series, const Value& value) {
  series.values.push_back(value.value);
  series.errors.push_back(value.error);
}

/// Continues a series that has come to rest. Each further step could move it by `creep` of itself.
void continue_at_rest(Series& series, Index steps, double creep) {
  while (length(series.values) < steps) {
    const double value = series.values.back();
    append(series, {value, series.errors.back() + creep * value, {}});
  }
}

/// A law at rest changes by no more than rounding.
constexpr double at_rest = 8 * epsilon;
bool is_time_to_compare(Index step) { return step % 16 == 0; }

/// The number waiting at completions. With unlimited room, whatever passes the table is kept as
/// a mass and a mean: while it is that far from 0, it drifts by E[N] − K a step.
class CompletionChain {
 public:
  CompletionChain(const Answer& answer, StateLaw start)
      : law(std::move(start)), rules_(answer.queue), control_(answer.options.control) {
    const model::Queue& queue = answer.queue;
    const double rate = 1 / queue.arrival.mean();
    const double steps = real(answer.query.transient->steps);
    double jumps = usual_most(queue.service, rate);
    if (queue.room) {
      jumps = std::min(jumps, real(rules_.top));
    } else {
      const double drift = std::max(rate * queue.service.mean() - real(rules_.batch), 0.0);
      const double affordable = std::max(
          {2048.0, std::sqrt(2 * heavy_tail_work / steps), 4 * (real(rules_.batch) + drift)});
      rules_.top = std::numeric_limits<Index>::max() / 4;
      if (jumps > affordable && queue.service.mgf_limit() == 0) {
        jumps = std::min(affordable, real(max_listed_states) + 4 * (real(rules_.batch) + drift));
        require_few_states(jumps + steps * drift);
        rules_.top = law.end() + static_cast<Index>(jumps + steps * drift);
      }
      require_few_states(jumps);
    }
    counts_ = count_events(LawParts(queue.service), rate, static_cast<Index>(jumps), control_);
  }

  StateLaw law;

  double error(Index steps) const { return real(steps + 1) * step_error(counts_); }
  bool can_rest() const { return far_mass_ < 1e15 * transient_depth; }

  void step() {
    law.shift(-rules_.batch, 0, rules_.top);
    far_total_ += far_mass_ * (counts_.excess[0] - real(rules_.batch));
    // Far customers could have reached the floor after this many full batches.
    far_history_.push_back(far_mass_);
    const Index ago = length(far_history_) - counts_.last() / rules_.batch;
    returned_ = entry(far_history_, ago);
    unsure_ += real(rules_.batch) * returned_;

    const Index last = counts_.last();
    const Index end = std::min(law.end() + last, rules_.top + 1);
    Vector next = convolution(law.weights, counts_.exactly, end - law.first, control_);
    for (Index r = law.first; r < law.end(); ++r) {
      const Index fits = std::min(last, rules_.top - r);
      const double over = law.at(r) * counts_.above[fits];
      if (rules_.open) {
        far_mass_ += over;
        far_total_ += over * real(r + fits) + law.at(r) * counts_.excess[fits];
      } else {
        (r + fits == rules_.top ? next.back() : law.dropped) += over;
      }
    }
    law.weights = std::move(next);
    law.dropped += counts_.neglected;
    law.drop_ends();
    require_few_states(real(length(law.weights)));
  }

  Value mean(Index steps) const {
    const double value = law.mean_up_to(law.end()) + far_total_;
    const double reach = real(law.end() + counts_.last()) + real(steps) * counts_.excess[0];
    return {value, value * error(steps) + unsure_ + law.dropped * reach, {}};
  }

  /// The far customers are anywhere above what they can have come down to.
  Curve curve(Index steps) const {
    require_few_states(real(law.end()));
    Vector weights = law.from_zero();
    weights.push_back(far_mass_);
    if (far_mass_ < transient_depth) weights.pop_back();
    return count_curve({weights, error(steps), law.dropped + far_mass_});
  }

  /// The law of the size of the next batch.
  Curve batch_curve(Index steps) const {
    StateLaw sizes = law;
    sizes.shift(0, rules_.threshold, rules_.batch);
    Vector weights = sizes.from_zero();
    weights.resize(rules_.batch + 1);
    weights.back() += far_mass_;
    return count_curve({weights, error(steps), law.dropped + returned_});
  }

  /// Whether the law has left the floor behind for good, so that its mean only drifts.
  bool is_adrift() const {
    if (!rules_.open || drift() <= 0 || law.first <= rules_.batch) return false;
    // Lundberg's inequality, with the rate that would make a return as rare as what is dropped.
    const double rate = -std::log(transient_depth) / real(law.first - rules_.batch);
    double growth = counts_.above.back() * std::exp(rate * real(rules_.batch - counts_.last()));
    for (Index j = 0; j <= counts_.last(); ++j) {
      growth += std::max(counts_.exactly[j], negligible) * std::exp(rate * real(rules_.batch - j));
    }
    return growth < 1 - 1e-12;
  }
  double drift() const { return counts_.excess[0] - real(rules_.batch); }

 private:
  Discipline rules_;
  const model::Control& control_;
  Counts counts_;
  double far_mass_ = 0;
  double far_total_ = 0;
  Vector far_history_;
  double returned_ = 0;
  double unsure_ = 0;
};

/// The number present just before arrivals.
void step_to_next_arrival(StateLaw& law, const Counts& completions, Index capacity,
                          const model::Control& control) {
  law.shift(1, 1, capacity);
  const Index last = completions.last();
  double emptied = 0;
  for (Index n = law.first; n < law.end(); ++n) {
    (n <= last + 1 ? emptied : law.dropped) +=
        law.at(n) * completions.at_least(std::min(n, last + 1));
  }
  // From the top down, so that the states below 1 are never formed.
  const Index top = law.end() - 1;
  const Index count = std::min(top, length(law.weights) + last);
  std::ranges::reverse(law.weights);
  law.weights = convolution(law.weights, completions.exactly, count, control);
  if (count == top) law.weights.push_back(emptied);
  std::ranges::reverse(law.weights);
  law.first = top + 1 - length(law.weights);
  law.dropped += completions.neglected;
  law.drop_ends();
}

/// The series of one arrival, from the law of what it finds.
class ArrivalSeries {
 public:
  ArrivalSeries(Answer& answer, Index capacity) : answer_(answer), capacity_(capacity) {}

  void record(const StateLaw& found, double error) {
    const double service = answer_.queue.service.mean();
    const double slack = found.dropped * real(found.end() + 1);
    const double present = found.mean_up_to(capacity_);
    add("system_size_at_arrival.mean", {present, error * present + slack, {}});
    if (answer_.queue.room) {
      const double lost = found.at(capacity_);
      add(model::metric::blocking_probability, {lost, error * lost + found.dropped, {}});
    }
    const Index states = std::min(found.end(), capacity_) - found.first;
    const Vector ahead(found.weights.begin(), found.weights.begin() + std::max<Index>(states, 0));
    const double admitted = sum(ahead);
    const auto add_share = [&](const std::string& name, double total, double absolute) {
      add(name, {total / admitted, (2 * error * total + absolute) / admitted, {}});
    };
    add_share(model::metric::wait_mean, service * found.mean_up_to(capacity_ - 1), service * slack);
    const Vector more = sums_after(ahead);
    add_share(model::metric::wait_probability, found.first > 0 ? admitted : entry(more, 0),
              found.dropped);
    if (answer_.query.tails.empty()) return;
    Vector all_more(found.first, admitted);
    all_more.insert(all_more.end(), more.begin(), more.end());
    const TimeFunction tail = erlang_tail(std::move(all_more), 1 / service, 0);
    for (const model::Level& t : answer_.query.tails) {
      const Value value = tail(t.value);
      add_share(model::metric::wait_tail(t), value.value, value.error + found.dropped);
    }
    ++recorded_;
  }

 private:
  void add(const std::string& name, const Value& value) {
    Series& series = answer_.solution.transient[name];
    // The same tail may be asked for twice.
    if (!name.ends_with(')') || length(series.values) == recorded_) append(series, value);
  }

  Answer& answer_;
  Index capacity_;
  Index recorded_ = 0;
};

}  // namespace

void follow_completions(Answer& answer) {
  const Index steps = answer.query.transient->steps;
  const bool wants_law = answer.wants_any(
      {Distribution::queue_length_at_departure, Distribution::system_size_at_departure});
  CompletionChain chain(answer, initial_law(*answer.query.transient));
  const Pace pace(answer.options, steps);
  Series means;
  for (Index n = 1; n <= steps; ++n) {
    pace.check(n);
    const std::optional before = is_time_to_compare(n) ? std::optional(chain.law) : std::nullopt;
    if (n == steps) answer.offer(Distribution::batch_size, [&] { return chain.batch_curve(n); });
    chain.step();
    append(means, chain.mean(n));
    const bool resting = before && chain.can_rest() && chain.law.distance(*before) < at_rest;
    const bool adrift = before && !wants_law && chain.is_adrift();
    if (n == steps || !(resting || adrift)) continue;
    answer.offer(Distribution::batch_size, [&] { return chain.batch_curve(steps); });
    const Value last{means.values.back(), means.errors.back(), {}};
    for (Index later = 1; adrift && n + later <= steps; ++later) {
      const double arrived = real(later) * (chain.drift() + real(answer.queue.batch));
      append(means,
             combine(1, last, 1, {real(later) * chain.drift(), arrived * chain.error(0), {}}));
    }
    continue_at_rest(means, steps, chain.error(0));
    break;
  }
  answer.solution.transient["queue_length_at_departure.mean"] = means;
  answer.solution.transient["system_size_at_departure.mean"] = std::move(means);
  for (const Distribution left :
       {Distribution::queue_length_at_departure, Distribution::system_size_at_departure}) {
    answer.offer(left, [&] { return chain.curve(steps); });
  }
}

void follow_arrivals(Answer& answer) {
  const model::Queue& queue = answer.queue;
  const model::Control& control = answer.options.control;
  const Index steps = answer.query.transient->steps;
  StateLaw found = initial_law(*answer.query.transient);
  const Index capacity = queue.room ? *queue.room + 1 : found.end() + steps;
  const double rate = 1 / queue.service.mean();
  const double jumps = std::min(usual_most(queue.arrival, rate), real(capacity));
  require_few_states(jumps);
  const Counts completions =
      count_events(LawParts(queue.arrival), rate, static_cast<Index>(jumps), control);
  const Pace pace(answer.options, steps);
  ArrivalSeries series(answer, capacity);
  series.record(found, step_error(completions));
  for (Index n = 2; n <= steps; ++n) {
    pace.check(n);
    const std::optional before = is_time_to_compare(n) ? std::optional(found) : std::nullopt;
    step_to_next_arrival(found, completions, capacity, control);
    series.record(found, real(n) * step_error(completions));
    if (before && found.distance(*before) < at_rest) break;
  }
  for (auto& [name, values] : answer.solution.transient) {
    continue_at_rest(values, steps, step_error(completions));
  }
  set_arrival_laws(answer,
                   {found.from_zero(), real(steps) * step_error(completions), found.dropped});
}

}  // namespace crossq::analytic::chains
