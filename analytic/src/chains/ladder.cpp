#include <numeric>

#include "chains/backlog.hpp"

namespace crossq::analytic::chains {
namespace {

/// How far above the heights that are wanted their downward recursion starts, in batches.
constexpr Index run_up = 32;
constexpr int most_ladder_rounds = 2000;

Index run_up_length(Index batch, Index batches) { return batch == 1 ? 2 : batches * batch + 64; }

/// The law u of the first height at or above the start that the walk reaches, if it does.
struct Ascent {
  Vector heights;
  /// Over the heights j past the table, with x = j − size + 1: Σu, Σx·u and Σx(x + 1)/2·u.
  std::array<double, 3> rest{};
};

/// u(j) = c(j) + Σ d(k)·u(j + k), run down from `start`, with c the law of a step N − K.
/// Summed over j it gives Σ P(D > k)·u(j + k) = P(N − K ≥ j), which fixes the level of u above
/// `start` and, summed again, its moments there. So a heavy tail loses nothing.
Ascent ascend(const Counts& counts, const Vector& descent, Index start) {
  const Index batch = length(descent);
  Vector deeper = sums_after(descent);  // P(D > k)
  deeper.insert(deeper.begin(), 1);
  deeper.pop_back();
  const double mean = sum(deeper);
  double lag = 0;
  for (Index k = 0; k < batch; ++k) lag += real(k) * deeper[k] / mean;

  Vector u(start + batch);
  const auto whole = static_cast<Index>(lag);
  const double part = lag - real(whole);
  for (Index j = start; j < length(u); ++j) {
    u[j] = (1 - part) * counts.at_least(batch + j - whole) +
           part * counts.at_least(batch + j - whole - 1);
  }
  const double level = dot(deeper.data(), &u[start], batch);
  for (Index j = start; j < length(u) && level > 0; ++j) {
    u[j] *= counts.at_least(batch + start) / level;
  }
  for (Index j = start - 1; j >= 0; --j) {
    if (counts.at_least(batch + j) == 0) continue;
    u[j] = counts.exactly[batch + j] + dot(descent.data(), &u[j + 1], batch);
  }

  const Index n = batch + start - 1;
  double cubes = counts.excess3;
  for (Index j = counts.last(); j > n; --j) {
    cubes += 3 * (counts.excess2[j] + counts.excess[j]) + counts.at_least(j);
  }
  const std::array<double, 3> step_sums{counts.excess[n],
                                        (counts.excess2[n] + counts.excess[n]) / 2,
                                        (cubes + 3 * counts.excess2[n] + 2 * counts.excess[n]) / 6};
  Ascent ascent{Vector(u.begin(), u.begin() + start)};
  Vector window(u.begin() + start, u.end());
  for (int order = 0; order < 3; ++order) {
    if (step_sums[order] == unbounded) {
      ascent.rest[order] = unbounded;
      continue;
    }
    std::exclusive_scan(window.begin(), window.end(), window.begin(), 0.0);
    const double total = (step_sums[order] + dot(deeper.data(), window.data(), batch)) / mean;
    ascent.rest[order] = std::max(total, 0.0);
    for (double& before : window) before = total - before;
  }
  return ascent;
}

/// d(k) = c(−k) + Σ u(j)·d(k + j). Scaling it to mass 1 keeps the rounds few at any load.
Vector descend(const Counts& counts, const Vector& heights, Index batch) {
  Vector descent(batch);
  const double leaving = 1 - heights[0];
  for (Index k = batch - 1; k >= 0; --k) {
    const double later = dot(&heights[1], descent.data() + k + 1, batch - 1 - k);
    descent[k] = (counts.exactly[batch - 1 - k] + later) / leaving;
  }
  scale(descent, 1 / sum(descent));
  return descent;
}

double total_difference(const Vector& a, const Vector& b) {
  double total = 0;
  for (Index i = 0; i < length(a); ++i) total += std::abs(a[i] - b[i]);
  return total;
}

/// Grassmann and Jain's iteration. Gives an estimate of the distance that is left.
double settle(const Counts& counts, Vector& descent, Index start, double goal,
              const model::Control& control) {
  const double noise = 8 * epsilon * std::sqrt(real(length(descent)));
  double change = 1;
  double ratio = 0.5;
  for (int round = 0; round < most_ladder_rounds && change > std::max(goal, noise); ++round) {
    control.throw_if_stopped();
    Vector next = descend(counts, ascend(counts, descent, start).heights, length(descent));
    const double previous = std::exchange(change, total_difference(next, descent));
    descent = std::move(next);
    if (change > 100 * noise) ratio = std::min(change / previous, 0.9999);
  }
  return 4 * std::max(change, noise) / (1 - ratio);
}

/// Σu(j) over j ≥ 1, Σj·u(j) and Σj(j − 1)·u(j).
std::array<double, 3> ascent_moments(const Ascent& ascent) {
  std::array<long double, 3> sums{ascent.rest[0], ascent.rest[1], ascent.rest[2]};
  for (Index j = length(ascent.heights) - 1; j >= 1; --j) {
    sums[0] += ascent.heights[j];
    sums[1] += sums[0];
    if (j >= 2) sums[2] += sums[1];
  }
  return {static_cast<double>(sums[0]), static_cast<double>(sums[1]),
          static_cast<double>(2 * sums[2])};
}

}  // namespace

Ladder::Ladder(const Counts& counts, Index batch, double mean, const model::Control& control)
    : descent_(batch), drift_(real(batch) - mean) {
  error_ = 4 * counts.error + 8 * epsilon * real(batch) / drift_;
  std::reverse_copy(counts.exactly.begin(), counts.exactly.begin() + batch, descent_.begin());
  scale(descent_, 1 / sum(descent_));
  if (batch == 1) return;
  const Index start = batch + run_up_length(batch, run_up);
  settle(counts, descent_, run_up_length(batch, 4), 1e-8, control);
  error_ += settle(counts, descent_, start, 0, control);

  // What the start of the recursion is worth shows when it is moved.
  const Ascent far = ascend(counts, descent_, start);
  const Ascent near = ascend(counts, descent_, start / 2);
  error_ += 2 * total_difference(descend(counts, far.heights, batch),
                                 descend(counts, near.heights, batch));
  const auto far_moments = ascent_moments(far);
  const auto near_moments = ascent_moments(near);
  for (int order = 0; order < 3; ++order) {
    if (far_moments[order] > vanishing && far_moments[order] < unbounded) {
      error_ += std::abs(near_moments[order] / far_moments[order] - 1);
    }
  }
}

Index Ladder::counts_needed(Index batch, Index states) {
  return std::max(states, batch) + run_up_length(batch, run_up) + 2 * batch;
}

Backlog Ladder::backlog(const Counts& counts, Index states, const model::Control& control) const {
  const Index batch = length(descent_);
  const Ascent ascent = ascend(counts, descent_, counts.last() - 2 * batch);
  double mean_descent = 0;
  for (Index k = 0; k < batch; ++k) mean_descent += real(k + 1) * descent_[k];
  const double never = drift_ / mean_descent;  // 1 − Σu, without the subtraction
  const auto [rising, first, second] = ascent_moments(ascent);

  // R is a geometric sum of the heights.
  Backlog backlog{Vector(states)};
  backlog.error = error_;
  backlog.mean = first / never;
  backlog.pairs = second / never + 2 * backlog.mean * backlog.mean;
  Vector rises(ascent.heights.begin() + 1, ascent.heights.begin() + states);
  trim(rises);
  std::ranges::reverse(rises);
  backlog.exactly[0] = never / (never + rising);
  for (Index r = 1; r < states; ++r) {
    if (r % 1024 == 0) control.throw_if_stopped();
    const Index span = std::min(r, length(rises));
    const double up = dot(&backlog.exactly[r - span], rises.data() + length(rises) - span, span);
    backlog.exactly[r] = up < negligible ? 0 : up / (never + rising);
  }
  // The sum passes the last state by a height from some state before it.
  const Vector higher = sums_after(ascent.heights, ascent.rest[0]);
  for (Index r = 0; r < states; ++r) {
    backlog.beyond += backlog.exactly[r] / never * higher[states - 1 - r];
  }
  return backlog;
}

}  // namespace crossq::analytic::chains
