#include "chains/curves.hpp"

#include <memory>

#include "chains/counts.hpp"

namespace crossq::analytic::chains {
namespace {

/// A grid shows a law between these tails, with at most about this many points.
constexpr double count_grid_depth = 1e-12;
constexpr double time_grid_depth = 1e-6;
constexpr double most_grid_counts = 2000;

Vector count_grid(double first, double last) {
  const double stride = std::ceil((last - first + 1) / most_grid_counts);
  Vector grid;
  for (Index i = 0; first + real(i) * stride < last; ++i) grid.push_back(first + real(i) * stride);
  grid.push_back(last);
  return grid;
}

/// Gives a law's value outside its range, and for NaN.
TimeFunction from_zero(TimeFunction f, double below, double at_infinity) {
  return [f = std::move(f), below, at_infinity](double x) -> Value {
    if (std::isnan(x)) return {x, 0, {}};
    if (x < 0 || x == unbounded) return {x < 0 ? below : at_infinity, 0, {}};
    Value value = f(x);
    value.value = std::clamp(value.value, 0.0, 1.0);
    return value;
  };
}

Curve curve_of(const TimeFunction& tail, Vector grid, bool discrete) {
  const auto cdf = [tail](double x) { return complement(tail(x)); };
  return {from_zero(cdf, 0, 1), from_zero(tail, 1, 0), std::move(grid), discrete};
}

/// Where a falling function reaches the level, to this relative width.
double time_at_level(const TimeFunction& tail, double level, double scale, double width) {
  if (tail(0).value <= level) return 0;
  double low = 0;
  double high = scale;
  while (tail(high).value > level && high < 1e100 * scale) low = std::exchange(high, 4 * high);
  for (int step = 0; step < 200 && high - low > width * high; ++step) {
    const double middle = (low + high) / 2;
    (tail(middle).value > level ? low : high) = middle;
  }
  return high;
}

struct CountSums {
  Vector through;
  Vector above;
  Value decay;
  bool settled = false;
  double error;
  double neglected;

  Value tail(double n) const {
    const Index last = length(above) - 1;
    if (n <= real(last)) return widened(above[static_cast<Index>(n)]);
    if (above[last] == 0) return {0, neglected, {}};
    const double further = n - real(last);
    Value value = widened(above[last] * std::exp(-decay.value * further));
    value.error +=
        settled ? value.value * std::expm1(std::min(decay.error * further, 1.0)) : above[last];
    return value;
  }
  Value cdf(double n) const {
    return n < real(length(through)) ? widened(through[static_cast<Index>(n)])
                                     : complement(tail(n));
  }
  Value widened(double probability) const {
    Value value = chance(probability, error);
    value.error += neglected;
    return value;
  }
};

}  // namespace

Value final_decay(const CountTable& table) {
  const Vector above = sums_after(table.weights);
  const Index last = length(above) - 2;
  const Index span = last / 4;
  if (above[last] == 0) return {};
  const double late = std::log(above[last - span] / above[last]) / real(span);
  const double early = std::log(above[last - 2 * span] / above[last - span]) / real(span);
  return {late, 2 * std::abs(late - early) + 8 * epsilon, {}};
}

Curve count_curve(const CountTable& table) {
  Vector law = table.weights;
  scale(law, 1 / sum(law));
  CountSums sums{sums_through(law), sums_after(law), {}, false, 2 * table.error, table.neglected};
  if (table.open) {
    sums.through.pop_back();
    sums.above.pop_back();
    sums.decay = final_decay(table);
    sums.settled = table.light && sums.decay.error < 1e-6 * sums.decay.value;
    // Each state passes its rounding on to the next.
    sums.error += 4 * epsilon * real(length(law));
  }
  double first = 0;
  double last = real(length(sums.above) - 1);
  if (table.open || last >= most_grid_counts) {
    const auto shown = std::ranges::lower_bound(sums.above, count_grid_depth, std::greater<>());
    last = std::min(last, real(shown - sums.above.begin()));
    if (shown == sums.above.end() && sums.settled) {
      last += std::ceil(std::log(sums.above.back() / count_grid_depth) / sums.decay.value);
    }
    if (last >= most_grid_counts) {
      first = real(std::ranges::lower_bound(sums.through, count_grid_depth) - sums.through.begin());
    }
  }
  const auto shared = std::make_shared<const CountSums>(std::move(sums));
  return {from_zero([shared](double x) { return shared->cdf(std::floor(x)); }, 0, 1),
          from_zero([shared](double x) { return shared->tail(std::floor(x)); }, 1, 0),
          count_grid(first, last), true};
}

Curve geometric_curve(const Value& first, const Value& decay) {
  const auto tail = [first, decay](double x) -> Value {
    const double n = std::floor(x);
    if (n == 0) return first;
    const double factor = std::exp(-decay.value * n);
    const double spread = std::expm1(std::min(n * (decay.error + epsilon * decay.value), 1.0));
    return {first.value * factor, factor * (first.error + first.value * spread) + negligible, {}};
  };
  const double last = std::log(std::max(first.value / count_grid_depth, 1.0)) / decay.value;
  return curve_of(tail, count_grid(0, std::ceil(last)), true);
}

Curve time_curve(const TimeFunction& tail, double scale, const Vector& atoms) {
  constexpr int even_points = 120;
  constexpr int spread_points = 80;
  const double top = tail(0).value;
  const auto time_at = [&](double share) { return time_at_level(tail, share * top, scale, 1e-3); };
  const double body = time_at(0.01);
  const double end = time_at(time_grid_depth);
  Vector grid{0};
  if (end > 0) {
    const double start = time_at(0.9999);
    for (int i = 0; i <= even_points; ++i) grid.push_back(start + (body - start) * i / even_points);
    // A heavy tail crowds most of its mass into the first of the even steps.
    const double from = std::max(time_at(0.9), 1e-12 * body);
    for (int i = 0; i <= spread_points; ++i) {
      grid.push_back(from * std::pow(end / from, real(i) / spread_points));
    }
  }
  if (length(atoms) <= even_points) grid.insert(grid.end(), atoms.begin(), atoms.end());
  sort_distinct(grid);
  return curve_of(tail, std::move(grid), false);
}

Value quantile_of(const TimeFunction& tail, double p, double scale) {
  const double level = 1 - p;
  const double t = time_at_level(tail, level, scale, 2 * epsilon);
  // Widen until the tail is surely above the level on one side and surely below it on the other.
  const auto brackets = [&](double margin) {
    const Value later = tail(t + margin);
    if (later.value + later.error > level - epsilon / 2) return false;
    if (margin >= t) return true;
    const Value earlier = tail(t - margin);
    return earlier.value - earlier.error > level + epsilon / 2;
  };
  if (t == 0 && brackets(0)) return {};
  double margin = formula_error * (t > 0 ? t : scale);
  while (!brackets(margin) && margin < 1e6 * std::max(t, scale)) margin *= 2;
  return {t, margin, {}};
}

TimeFunction given(TimeFunction tail, const Value& probability) {
  return [tail = std::move(tail), probability](double t) -> Value {
    const Value joint = tail(t);
    const double value = joint.value / probability.value;
    return {value, (joint.error + value * probability.error) / probability.value, {}};
  };
}

TimeFunction plus_service(Profile tail, const model::Law& service) {
  const auto profile = std::make_shared<const Profile>(std::move(tail));
  const auto measure = std::make_shared<const Measure>(Measure::of_law(LawParts(service)));
  return [profile, measure, service](double t) {
    // The part with X = 0 has the jumps of B, whose ties the law decides.
    const Value at_once = within(service.tail(t), 10 * formula_error + profile->at(0).error);
    return combine(1 - profile->before, at_once, 1, convolve(*profile, *measure, t));
  };
}

TimeFunction erlang_tail(Vector more, double rate, double error) {
  trim(more);
  if (more.empty()) return [](double) { return chance(0, 0); };
  const auto table = std::make_shared<const Vector>(std::move(more));
  return [table, rate, error](double t) {
    const double mean = rate * t;
    return chance(poisson_average(*table, 0, mean), error + formula_error + 4 * epsilon * mean);
  };
}

}  // namespace crossq::analytic::chains
