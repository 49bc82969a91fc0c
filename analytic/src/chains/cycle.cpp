#include "chains/cycle.hpp"

namespace crossq::analytic::chains {
namespace {

/// A sum whose terms may differ in sign, with the sum of their sizes.
struct SignedSum {
  double total = 0;
  double size = 0;

  void add(double term) {
    total += term;
    size += std::abs(term);
  }
};

/// Customers whose batch has only c < Θ members when the server is free for it: for each c, how
/// many there are in a cycle, and the sum of their waits until then.
struct ShortBatches {
  Vector customers;
  Vector waits;
};

/// With no losses, the n members of such a batch have 0 … n − 1 arrivals behind them, and
/// λ·E[V; j arrivals in V] = (j + 1)·P(j + 1 arrivals in V).
ShortBatches short_batches_without_losses(const Cycle& cycle) {
  ShortBatches result{Vector(cycle.rules.threshold), Vector(cycle.rules.threshold)};
  for (Index c = 1; c < cycle.rules.threshold; ++c) {
    result.customers[c] = real(c) * cycle.ends[c];
    result.waits[c] = real(c) * real(c + 1) / 2 * cycle.ends[c + 1];
  }
  return result;
}

/// Adds those who arrive with `ahead` waiting before their batch, as the running service ends.
void add_arrivals(ShortBatches& batches, const Cycle& cycle, Index ahead) {
  const Counts& counts = cycle.counts;
  const Vector& left = cycle.backlog.exactly;
  const Index room = cycle.rules.top;
  for (Index c = 1; c < cycle.rules.threshold && ahead + c <= room; ++c) {
    const Index n = ahead + c;
    for (Index r = std::min(n, length(left)) - 1; r >= 0 && counts.at_least(n - r) > 0; --r) {
      const double joined = real(n - std::max(r, ahead));
      if (n < room) {
        batches.customers[c] += left[r] * joined * counts.exactly[n - r];
        batches.waits[c] += left[r] * joined * (joined + 1) / 2 * counts.exactly[n + 1 - r];
      } else {
        batches.customers[c] += left[r] * joined * counts.at_least(n - r);
        batches.waits[c] +=
            left[r] * joined * (counts.excess[n - r] + (joined - 1) / 2 * counts.above[n - r]);
      }
    }
  }
}

/// Follows the batches forward one service at a time, from the back of the room.
ShortBatches short_batches(const Cycle& cycle, const model::Control& control) {
  if (cycle.rules.open) return short_batches_without_losses(cycle);
  const Index size = cycle.rules.threshold;
  ShortBatches batches{Vector(size), Vector(size)};
  if (size == 1) return batches;
  const Vector joining(cycle.counts.exactly.begin(), cycle.counts.exactly.begin() + size);
  Vector timed(size);
  for (Index j = 0; j < size; ++j) timed[j] = real(j + 1) * cycle.counts.exactly[j + 1];
  for (Index level = (cycle.rules.top - 1) / cycle.rules.batch; level >= 0; --level) {
    control.throw_if_stopped();
    batches.waits = convolution(batches.waits, joining, size);
    add_scaled(batches.waits.data(), 1, convolution(batches.customers, timed, size).data(), size);
    batches.customers = convolution(batches.customers, joining, size);
    add_arrivals(batches, cycle, level * cycle.rules.batch);
  }
  return batches;
}

/// λ^order·E[B^order], which is the factorial moment of the arrivals in a service.
double arrival_moment(const model::Law& service, double rate, int order) {
  return std::pow(rate, order) * service.moment(order);
}

/// An arrival who finds m waiting waits for the rest of the service and ⌊m/K⌋ more.
Value busy_square_in_room(const Cycle& cycle, double mean, double variance, double centre,
                          const model::Control& control) {
  const Index room = cycle.rules.top;
  Vector rest(room);
  Vector rest_squared(room);
  for (Index j = 0; j < room; ++j) {
    rest[j] = cycle.counts.excess[j + 1];
    rest_squared[j] = cycle.counts.excess_pairs(j + 1);
  }
  rest = convolution(cycle.backlog.exactly, rest, room, control);
  rest_squared = convolution(cycle.backlog.exactly, rest_squared, room, control);
  SignedSum squares;
  for (Index m = 0; m < room; ++m) {
    const Index services = m / cycle.rules.batch;
    const double offset = real(services) * mean - centre;
    squares.add(cycle.busy[m] * (offset * offset + real(services) * variance) + rest_squared[m]);
    squares.add(2 * offset * rest[m]);
  }
  return {squares.total, cycle.error * squares.total + 2 * cycle.counts.error * squares.size, {}};
}

/// The arrivals during those waits are the customers behind each one as a batch is taken.
Value busy_square_unlimited(const Cycle& cycle, const model::Law& service, double rate,
                            double centre) {
  const double first = arrival_moment(service, rate, 1);
  const double second = arrival_moment(service, rate, 2);
  SignedSum squares;
  squares.add(cycle.backlog.pairs * first + cycle.backlog.mean * second +
              arrival_moment(service, rate, 3) / 3 + centre * centre * first);
  squares.add(-centre * (2 * cycle.backlog.mean * first + second));
  return {squares.total, 2 * cycle.error * squares.size, {}};
}

}  // namespace

Discipline::Discipline(const model::Queue& queue)
    : threshold(queue.threshold),
      batch(queue.room ? std::clamp<Index>(*queue.room, 1, queue.batch) : queue.batch),
      top(queue.room.value_or(batch + 1)),
      open(!queue.room) {}

Vector completion_law(const Counts& counts, const Backlog& backlog, Index top, Index states,
                      const model::Control& control) {
  Vector law = convolution(backlog.exactly, counts.exactly, states, control);
  if (states <= top) return law;
  law[top] = backlog.beyond;
  for (Index r = 0; r < length(backlog.exactly); ++r) {
    law[top] += backlog.exactly[r] * counts.at_least(top - r);
  }
  return law;
}

Cycle::Cycle(const Discipline& discipline, Counts arrivals, Backlog left,
             const model::Control& control)
    : rules(discipline),
      counts(std::move(arrivals)),
      backlog(std::move(left)),
      ends(completion_law(counts, backlog, rules.top, rules.top + 1, control)),
      idle(sums_through({ends.begin(), ends.begin() + rules.threshold})),
      busy(convolution(backlog.exactly, counts.above, rules.top + 1, control)),
      error(backlog.error + counts.error),
      neglected(counts.neglected * real(rules.top + 1) * real(rules.top + 1)) {
  busy[rules.top] = backlog.beyond * counts.excess[0];
  for (Index r = 0; r < length(backlog.exactly); ++r) {
    busy[rules.top] += backlog.exactly[r] * counts.excess[rules.top - r];
  }
}

double Cycle::admitted_busy() const {
  return rules.open ? counts.excess[0] : sum({busy.begin(), busy.end() - 1});
}

Vector Cycle::batch_sizes() const {
  Vector sizes(rules.batch + 1);
  for (Index i = 0; i < length(ends); ++i) {
    sizes[std::clamp(i, rules.threshold, rules.batch)] += ends[i];
  }
  return sizes;
}

Vector Cycle::queue_lengths() const {
  Vector lengths = busy;
  add_scaled(lengths.data(), 1, idle.data(), length(idle));
  return lengths;
}

Vector Cycle::system_sizes(const model::Control& control) const {
  // A service starts with b in it and r behind it, and r is 0 unless b is K.
  Vector starts(std::max(rules.top, rules.batch) + 1);
  for (Index i = 0; i <= rules.top; ++i) starts[std::max(i, rules.threshold)] += ends[i];
  if (rules.open) {
    Vector sizes = convolution(starts, counts.above, rules.top + 1, control);
    sizes[rules.top] = 0;
    for (Index i = 0; i <= rules.top; ++i) {
      sizes[rules.top] += starts[i] * counts.excess[rules.top - i];
    }
    add_scaled(sizes.data(), 1, idle.data(), length(idle));
    return sizes;
  }
  Vector sizes(rules.top + rules.batch + 1);
  for (Index i = rules.threshold; i < length(starts); ++i) {
    if (i % 4096 == 0) control.throw_if_stopped();
    const Index places = rules.top - std::max<Index>(i - rules.batch, 0);
    add_scaled(&sizes[i], starts[i], counts.above.data(), places);
    sizes[i + places] += starts[i] * counts.excess[places];
  }
  add_scaled(sizes.data(), 1, idle.data(), length(idle));
  return sizes;
}

Value Cycle::total_wait(const model::Law& service, double rate) const {
  const Vector lengths = rules.open ? idle : queue_lengths();
  double total = 0;
  for (Index q = 1; q < length(lengths); ++q) total += real(q) * lengths[q];
  if (rules.open) total += backlog.mean * counts.excess[0] + arrival_moment(service, rate, 2) / 2;
  return within(total, error);
}

Value Cycle::total_square(const model::Law& service, double rate, double centre,
                          const model::Control& control) const {
  if (rules.top > 0 && service.tail_index() <= (rules.open ? 3 : 2)) return {unbounded, 0, {}};
  const Value until_free =
      rules.open ? busy_square_unlimited(*this, service, rate, centre)
                 : busy_square_in_room(*this, rate * service.mean(),
                                       rate * rate * service.variance(), centre, control);
  // A batch that is `missing` short waits for that many more exponential gaps.
  const ShortBatches batches = short_batches(*this, control);
  SignedSum squares;
  for (Index c = 0; c < rules.threshold; ++c) {
    const double missing = real(rules.threshold - c);
    squares.add(missing * (2 * batches.waits[c] + (missing + 1) * batches.customers[c]));
    squares.add(-2 * missing * centre * batches.customers[c]);
    const double offset = missing - 1 - centre;
    squares.add(idle[c] * (offset * offset + missing - 1));
  }
  return combine(1, until_free, 1, {squares.total, error * squares.size, {}});
}

Cycle solve_cycle(const model::Queue& queue, const LawParts& service, Index states,
                  const model::Control& control) {
  Discipline rules(queue);
  const double rate = 1 / queue.arrival.mean();
  if (!rules.open) {
    Counts counts = count_events(service, rate, rules.top + 2, control);
    Backlog backlog =
        bounded_backlog(counts, rules.batch, std::max<Index>(rules.top - rules.batch, 0), control);
    return {rules, std::move(counts), std::move(backlog), control};
  }
  rules.top = std::max(rules.top, states);
  Counts counts =
      count_events(service, rate, Ladder::counts_needed(rules.batch, rules.top), control);
  Backlog backlog = Ladder(counts, rules.batch, rate * queue.service.mean(), control)
                        .backlog(counts, rules.top, control);
  return {rules, std::move(counts), std::move(backlog), control};
}

}  // namespace crossq::analytic::chains
