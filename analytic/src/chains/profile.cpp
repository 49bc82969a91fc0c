#include "chains/profile.hpp"

#include <queue>

namespace crossq::analytic::chains {
namespace {

struct TrialPiece {
  Profile::Piece piece;
  double misfit;  ///< the part of its error that halving can remove

  bool operator<(const TrialPiece& other) const { return misfit < other.misfit; }
};

TrialPiece try_piece(const TimeFunction& f, double low, double high, double floor) {
  Nodes values = lobatto_basis().on(low, high);
  double inherited = 0;
  for (double& x : values) {
    const Value value = f(x);
    x = std::max(value.value, 0.0);
    inherited = std::max(inherited, value.error / (x + floor));
  }
  const Nodes series = lobatto_basis().series(values);
  const auto [least, most] = std::ranges::minmax(values);
  const double own = truncation_error(series);
  const double noise = 30 * epsilon * high / (high - low) * (most - least);
  const double error = inherited + (own + 4 * epsilon * most) / (least + floor);
  return {{low, high, series, error}, own > noise ? own / (least + floor) : 0};
}

void add_piece(Value& total, const Profile& f, const Profile::Piece& piece, const Nodes& moments) {
  double term = 0;
  for (int k = 0; k < node_count; ++k) term += piece.series[k] * moments[k];
  total.value += term;
  total.error += piece.error * (std::abs(term) + f.floor * std::abs(moments[0]));
}

Value with_measure_error(Value total, const Profile& f, const Measure& measure) {
  total.value = std::max(total.value, 0.0);
  total.error += measure.error() * total.value + measure.neglected() * (f.before + f.after.value);
  return total;
}

}  // namespace

Value Profile::at(double t) const {
  if (t < 0) return within(before, epsilon);
  const auto piece = std::ranges::lower_bound(pieces, t, {}, &Piece::high);
  if (piece == pieces.end()) return after;
  const double u = 2 * (t - piece->low) / (piece->high - piece->low) - 1;
  const double value = std::max(evaluate(piece->series, u), 0.0);
  return {value, piece->error * (value + floor), {}};
}

Vector Profile::useful_cuts(double tolerance) const {
  const auto has_room = [&](const Piece& piece) {
    const double least = std::min(evaluate(piece.series, -1), evaluate(piece.series, 1));
    return truncation_error(piece.series) < 1e-3 * tolerance * (least + floor);
  };
  Vector cuts;
  for (std::size_t i = 0; i + 1 < pieces.size(); ++i) {
    const bool joins = has_room(pieces[i]) && has_room(pieces[i + 1]) &&
                       std::ranges::find(kinks, pieces[i].high) == kinks.end();
    if (joins && ++i + 1 == pieces.size()) break;
    cuts.push_back(pieces[i].high);
  }
  return cuts;
}

Profile fit(const TimeFunction& f, double end, const FitGoal& goal) {
  Profile profile;
  profile.floor = goal.floor;
  if (!(end > 0)) return profile;
  std::priority_queue<TrialPiece> trials;
  double low = 0;
  for (const double cut : goal.cuts) {
    if (cut >= end) break;
    if (std::ranges::binary_search(goal.kinks, cut)) profile.kinks.push_back(cut);
    trials.push(try_piece(f, std::exchange(low, cut), cut, goal.floor));
  }
  trials.push(try_piece(f, low, end, goal.floor));
  while (trials.top().misfit > goal.tolerance && std::ssize(trials) < goal.most_pieces) {
    const Profile::Piece worst = trials.top().piece;
    trials.pop();
    const auto kink = central_kink(goal.kinks, worst.low, worst.high);
    if (kink) profile.kinks.push_back(*kink);
    const double cut = kink.value_or(place_to_cut(worst.low, worst.high));
    trials.push(try_piece(f, worst.low, cut, goal.floor));
    trials.push(try_piece(f, cut, worst.high, goal.floor));
  }
  for (; !trials.empty(); trials.pop()) profile.pieces.push_back(trials.top().piece);
  std::ranges::sort(profile.pieces, {}, &Profile::Piece::low);
  return profile;
}

Profile fit_tail(const TimeFunction& tail, double scale, const FitGoal& goal, double horizon) {
  horizon = std::min(horizon, 1e90 * scale);
  double end = std::min(scale, horizon);
  while (end < horizon && tail(end).value > goal.tolerance * goal.floor) {
    end = std::min(1.5 * end, horizon);
  }
  Profile profile = fit(tail, end, goal);
  profile.before = tail(0).value;
  const Value last = tail(end);
  profile.after.error = last.value + last.error;
  return profile;
}

Value convolve(const Profile& f, const Measure& measure, double t) {
  Value total{f.before * measure.mass_above(t), 0, {}};
  if (!f.pieces.empty()) total.error = f.pieces.front().error * total.value;
  // A little past the ends of the measure, so that rounding cannot hide an atom.
  const double slack = 4 * epsilon * t;
  auto piece =
      std::ranges::lower_bound(f.pieces, t - measure.highest() - slack, {}, &Profile::Piece::high);
  for (; piece != f.pieces.end() && piece->low <= t - measure.lowest() + slack; ++piece) {
    const double a = t - piece->high;
    const double b = t - piece->low;
    add_piece(total, f, *piece, measure.moments(a, b, b, a));
  }
  if (t - f.end() >= measure.lowest()) total.error += f.after.error;
  return with_measure_error(total, f, measure);
}

Value correlate(const Profile& f, const Measure& measure, double t) {
  const double later = measure.mass_above(t + f.end());
  Value total{f.after.value * later, f.after.error * later, {}};
  for (const Profile::Piece& piece : f.pieces) {
    const double a = t + piece.low;
    const double b = t + piece.high;
    if (a > measure.highest()) break;
    if (b >= measure.lowest()) add_piece(total, f, piece, measure.moments(a, b, a, b));
  }
  return with_measure_error(total, f, measure);
}

FitGoal goal_for(const Measure& measure, double floor) {
  const Index corners = length(measure.corners());
  if (corners <= 12) return {1e-9, floor, measure.corners()};
  return {corners <= 100 ? 1e-8 : 3e-7, floor, measure.corners(), 300};
}

Vector kinks_after(const Vector& kinks, const Vector& corners) {
  constexpr Index most_sums = 50'000;
  Vector sums = corners;
  if (length(kinks) * length(corners) > most_sums) return sums;
  for (const double kink : kinks) {
    sums.push_back(kink);
    for (const double corner : corners) sums.push_back(kink + corner);
  }
  sort_distinct(sums);
  return sums;
}

std::optional<double> central_kink(const Vector& kinks, double low, double high) {
  // The same sum in another order differs by rounding, and is the same kink.
  const auto first = std::ranges::upper_bound(kinks, low * (1 + 1e-12));
  const auto end = std::lower_bound(first, kinks.end(), high * (1 - 1e-12));
  if (first == end) return std::nullopt;
  const double middle = (low + high) / 2;
  const auto next = std::lower_bound(first, end - 1, middle);
  return next != first && middle - next[-1] < *next - middle ? next[-1] : *next;
}

}  // namespace crossq::analytic::chains
