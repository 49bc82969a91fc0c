#include "run/sums.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "crossq/model/metric.hpp"

namespace crossq::sim {
namespace {

template <sum::Index top, sum::Index bottom>
double sum_ratio(const Sums& s) {
  return s[bottom] > 0 ? s[top] / s[bottom] : std::numeric_limits<double>::quiet_NaN();
}

/// What is left of a difference of moments, unless that is only their rounding.
double above_rounding(double second_moment, double squared_mean) {
  const double variance = second_moment - squared_mean;
  return variance <= 1e-14 * second_moment ? 0 : variance;
}

double wait_variance(const Sums& s) {
  const double mean = sum_ratio<sum::waits, sum::served>(s);
  return above_rounding(sum_ratio<sum::squared_waits, sum::served>(s), mean * mean);
}

double squared_spacing_cv(const Sums& s) {
  const double mean = sum_ratio<sum::spacing_time, sum::spacings>(s);
  return above_rounding(sum_ratio<sum::squared_spacings, sum::spacings>(s) / (mean * mean), 1);
}

}  // namespace

Sums in_unit(Sums sums, double unit) {
  using namespace sum;
  for (const Index i :
       {waits, sojourns, sum::time, busy_time, queue_area, system_area, idle_time, spacing_time}) {
    sums[i] *= unit;
  }
  for (const Index i : {squared_waits, squared_spacings}) sums[i] *= unit * unit;
  return sums;
}

const Formula* find_formula(std::string_view name) {
  namespace m = model::metric;
  using namespace sum;
  static constexpr std::array<Formula, 13> formulas{{
      {m::utilization, Shape::share, sum_ratio<busy_time, sum::time>, arrivals},
      {m::wait_mean, Shape::mean, sum_ratio<waits, served>, delayed},
      {m::wait_sd, Shape::variance, wait_variance, delayed},
      {m::wait_probability, Shape::share, sum_ratio<delayed, served>, served},
      {m::wait_mean_if_waiting, Shape::mean, sum_ratio<waits, delayed>, delayed},
      {m::sojourn_mean, Shape::mean, sum_ratio<sojourns, served>, served},
      {m::queue_length_mean, Shape::mean, sum_ratio<queue_area, sum::time>, delayed},
      {m::system_size_mean, Shape::mean, sum_ratio<system_area, sum::time>, served},
      {m::idle_probability, Shape::share, sum_ratio<idle_periods, completions>, completions},
      {m::idle_mean, Shape::mean, sum_ratio<idle_time, idle_periods>, idle_periods},
      {m::interdeparture_cv, Shape::variance, squared_spacing_cv, spacings},
      {m::blocking_probability, Shape::share, sum_ratio<lost, arrivals>, arrivals},
      {m::batch_size_mean, Shape::share, sum_ratio<served, batches>, batches},
  }};
  const auto* found = std::ranges::find(formulas, name, &Formula::name);
  return found == formulas.end() ? nullptr : found;
}

double value_of(const Formula& formula, const Sums& sums) {
  const double value = formula.of(sums);
  return formula.shape == Shape::variance ? std::sqrt(value) : value;
}

}  // namespace crossq::sim
