#include "chains/backlog.hpp"

namespace crossq::analytic::chains {
namespace {

/// With K = 1 the walk steps down by one at most, so the flows across each level balance:
/// π(r)·P(N = 0) = Σ π(i)·P(N > r − i) over i < r.
Vector by_level_crossing(const Counts& counts, Index top, const model::Control& control) {
  Vector rises(counts.above.begin() + 1, counts.above.begin() + 1 + top);
  trim(rises);
  std::ranges::reverse(rises);
  const double down = counts.exactly[0];
  Vector law(top + 1);
  law[0] = 1;
  Index first = 0;  // the states before it have underflowed
  for (Index r = 1; r <= top; ++r) {
    if (r % 1024 == 0) control.throw_if_stopped();
    const Index span = std::min(r - first, length(rises));
    const double up = dot(&law[r - span], rises.data() + length(rises) - span, span);
    if (up < negligible) break;
    if (up < 1e10 * down) {
      law[r] = up / down;
      continue;
    }
    // In overload the law grows without bound, so shrink what came before.
    for (Index i = first; i < r; ++i) law[i] *= down / up;
    law[r] = 1;
    while (law[first] < negligible) law[first++] = 0;
  }
  return law;
}

/// Expected visits to the states between the walk's two ends, before it reaches either.
struct Visits {
  Vector from_bottom;
  Vector from_top;
};

/// Levinson's recursion on the Toeplitz matrix I − P of the inner states, taken one more state at a
/// time. That matrix has a positive inverse, so every update adds positive terms.
class InnerWalk {
 public:
  InnerWalk(const Counts& counts, Index batch, Index inner)
      : inner_(inner), ups_(inner + 1), downs_(std::min(batch, inner)) {
    for (Index j = 1; j <= inner; ++j) ups_[inner - j] = counts.exactly[batch + j];
    for (Index j = 1; j <= length(downs_); ++j) downs_[j - 1] = counts.exactly[batch - j];
    while (longest_up_ < inner && ups_[longest_up_] == 0) ++longest_up_;
    longest_up_ = inner - longest_up_;
    const Vector lower(counts.exactly.begin(), counts.exactly.begin() + batch);
    moving_ = sum(lower) + counts.above[batch];
  }

  Visits visits(const model::Control& control) const {
    // `low` and `high` start in the lowest and the highest state so far. Whatever is aligned with
    // the highest state grows towards the front of its vector.
    Vector low(inner_);
    Vector high(inner_);
    Visits v{low, low};
    for (Index m = 0; m < inner_; ++m) {
      if (m % 256 == 0) control.throw_if_stopped();
      double* const shifted = &high[inner_ - 1 - m];
      if (m == 0) {
        low[0] = shifted[0] = 1 / moving_;
      } else {
        widen(low.data(), shifted, m);
      }
      const double entering = ups_[inner_ - 1 - m] + flow_up(v.from_bottom.data(), m);
      add_scaled(v.from_bottom.data(), entering, shifted, m + 1);
      double* const from_top = &v.from_top[inner_ - 1 - m];
      add_scaled(from_top, entry(downs_, m) + flow_down(from_top + 1, m), low.data(), m + 1);
    }
    return v;
  }

 private:
  /// The flow from m states into the one just above them, and into the one just below.
  double flow_up(const double* visits, Index m) const {
    const Index span = std::min(m, longest_up_);
    return dot(visits + m - span, &ups_[inner_ - span], span);
  }
  double flow_down(const double* visits, Index m) const {
    return dot(visits, downs_.data(), std::min(m, length(downs_)));
  }

  void widen(double* low, double* high, Index m) const {
    const double up = flow_up(low, m);
    const double down = flow_down(high + 1, m);
    const double returns = 1 / (1 - up * down);
    for (Index i = 0; i <= m; ++i) {
      const double from_low = low[i];
      low[i] = (from_low + up * high[i]) * returns;
      high[i] = (high[i] + down * from_low) * returns;
    }
  }

  Index inner_;
  Vector ups_;    ///< the chances of a rise by inner, …, 2, 1
  Vector downs_;  ///< the chances of a fall by 1, 2, …
  Index longest_up_ = 0;
  double moving_ = 0;
};

/// The chain watched only at its two ends has two states, which balance. The visits in between
/// follow from those.
Vector by_excursions(const Counts& counts, Index batch, Index top, const model::Control& control) {
  const Visits visits = InnerWalk(counts, batch, top - 1).visits(control);
  Vector falls(batch + 1);  // P(the step is −j or lower)
  for (Index j = batch; j >= 1; --j) falls[j] = entry(falls, j + 1) + counts.exactly[batch - j];
  double up = counts.at_least(batch + top);
  double down = entry(falls, top);
  for (Index r = 1; r < top; ++r) {
    up += visits.from_bottom[r - 1] * counts.at_least(batch + top - r);
    down += visits.from_top[r - 1] * entry(falls, r);
  }
  Vector law(top + 1);
  law[0] = down / (up + down);
  law[top] = up / (up + down);
  add_scaled(&law[1], law[0], visits.from_bottom.data(), top - 1);
  add_scaled(&law[1], law[top], visits.from_top.data(), top - 1);
  return law;
}

/// About how many steps the walk takes to reach an end. Each can lose a rounding error of mass.
double steps_to_an_end(const Counts& counts, Index batch, Index top) {
  double squares = 0;
  for (Index j = 0; j <= counts.last(); ++j) {
    squares += counts.exactly[j] * real(j - batch) * real(j - batch);
  }
  return std::min(real(top) * real(top) / squares,
                  real(top) / std::abs(counts.excess[0] - real(batch)));
}

}  // namespace

Backlog bounded_backlog(const Counts& counts, Index batch, Index top,
                        const model::Control& control) {
  Backlog backlog{{1.0}};
  backlog.error = counts.error * (2 + real(top));
  if (top == 0) return backlog;
  if (batch == 1) {
    backlog.exactly = by_level_crossing(counts, top, control);
  } else {
    backlog.exactly = by_excursions(counts, batch, top, control);
    backlog.error += 2 * epsilon * std::min(steps_to_an_end(counts, batch, top), real(top * top));
  }
  scale(backlog.exactly, 1 / sum(backlog.exactly));
  return backlog;
}

}  // namespace crossq::analytic::chains
