#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <functional>
#include <limits>

#include "crossq/analytic/solution.hpp"

/// GI/GI/1: Lindley's recursion and its steady state.
namespace crossq::analytic::lindley {

using Ticks = std::int64_t;

inline constexpr double infinity = std::numeric_limits<double>::infinity();
inline constexpr double epsilon = std::numeric_limits<double>::epsilon();

template <class Integer>
constexpr double real(Integer n) {
  return static_cast<double>(n);
}

constexpr double square(double x) { return x * x; }

inline Value exactly(double x) { return {x, 0}; }
inline Value with_relative_error(double x, double error) { return {x, std::abs(x) * error}; }
inline Value widened(const Value& x, double error) { return {x.value, x.error + error, x.note}; }
inline Value sum(const Value& x, const Value& y) { return {x.value + y.value, x.error + y.error}; }
inline Value times(const Value& x, double factor) {
  return {x.value * factor, x.error * std::abs(factor)};
}
inline Value complement(const Value& p) { return {1 - p.value, p.error + epsilon * p.value}; }

/// The error is infinite if the divisor may be 0.
inline Value quotient(const Value& x, const Value& y) {
  const double value = x.value / y.value;
  const double least = std::abs(y.value) - y.error;
  return {value, least > 0 ? (x.error + std::abs(value) * y.error) / least : infinity};
}

inline Value square_root(const Value& x) {
  if (std::isinf(x.value)) return x;
  const double value = std::max(x.value, 0.0);
  const double root = std::sqrt(value);
  return {root, x.error < value ? x.error / (root + std::sqrt(value - x.error))
                                : std::max(root, std::sqrt(value + x.error) - root)};
}

inline Value as_probability(const Value& p) {
  const double value = std::clamp(p.value, 0.0, 1.0);
  return {value, std::min(p.error, std::max(value, 1 - value))};
}

inline Value between(double low, double high) { return {(low + high) / 2, (high - low) / 2}; }

/// The least interval that holds both.
inline Value hull(const Value& x, const Value& y) {
  if (std::isinf(x.value) || std::isinf(y.value)) return exactly(infinity);
  return between(std::min(x.value - x.error, y.value - y.error),
                 std::max(x.value + x.error, y.value + y.error));
}

/// Whichever has the smaller error.
inline Value tighter(const Value& x, const Value& y) {
  return x.error <= y.error || std::isnan(y.error) ? x : y;
}

/// An error that is small enough.
struct Goal {
  double relative = 0;
  double absolute = 0;

  bool met_by(const Value& x) const { return x.error <= relative * std::abs(x.value) + absolute; }
};

/// Where f changes sign between `low` and `high`, to about this relative tolerance. Without a
/// change of sign it is the end at which f is smaller.
double find_root(const std::function<double(double)>& f, double low, double high,
                 double tolerance = 2 * epsilon);

}  // namespace crossq::analytic::lindley
