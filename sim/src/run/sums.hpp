#pragma once

#include <array>
#include <cstddef>
#include <span>
#include <string_view>

namespace crossq::sim {

/// The sums over a stretch of a run from which every default metric follows.
namespace sum {
enum Index : std::size_t {
  arrivals,
  lost,
  cycles,
  served,  ///< customers whose wait ended
  delayed,
  waits,
  squared_waits,
  sojourns,
  time,
  busy_time,
  queue_area,
  system_area,
  batches,
  completions,
  idle_periods,
  idle_time,
  spacings,  ///< how many interdeparture times there were
  spacing_time,
  squared_spacings,
  count
};
}  // namespace sum

using Sums = std::array<double, sum::count>;

/// The sums with their times multiplied by `unit`.
Sums in_unit(Sums sums, double unit);

/// What a metric's value is, and so what kind of interval it gets.
enum class Shape {
  mean,
  share,     ///< between two fixed ends
  variance,  ///< the square of the metric
};

/// How a default metric follows from the sums. NaN where nothing was observed.
struct Formula {
  std::string_view name;
  Shape shape;
  double (*of)(const Sums&);
  sum::Index observations;
};

/// The formula of a default metric; null for any other name.
const Formula* find_formula(std::string_view name);

/// The metric itself: for a variance, its root.
double value_of(const Formula& formula, const Sums& sums);

}  // namespace crossq::sim
