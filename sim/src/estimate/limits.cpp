#include "estimate/limits.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>

#include <boost/accumulators/accumulators.hpp>
#include <boost/accumulators/statistics/mean.hpp>
#include <boost/accumulators/statistics/moment.hpp>
#include <boost/accumulators/statistics/stats.hpp>
#include <boost/math/distributions/students_t.hpp>

namespace crossq::sim::estimate {
namespace {

namespace acc = boost::accumulators;

/// Covers the rounding of sums of millions of terms, so that a constant meets its exact value.
constexpr double summation_error = 1e-10;

/// The first-order correction is too bold for short runs: a run with a high mean also shows more
/// skewness. These factors even out the misses on the two sides, down to the shortest trusted run.
constexpr double outward_gain = 1.25;
constexpr double inward_gain = 0.35;

/// The slope of the variance toward a larger share. Bursts of unequal size make it about 2.5 times
/// the ratio of variance to mean, and a few bursts say too little of how large they can be.
double slope_away_from_zero(double share, double variance, double seen_slope, double clump) {
  const double bursts = Spread{share, variance}.effective_count();
  const double of_bursts = share > 0 ? 2.5 * variance / share * (1 - 2 * share) : 0;
  return std::max({seen_slope, of_bursts, clump / (1 + bursts * bursts / 100)});
}

}  // namespace

Risk::Risk(double chance, double groups)
    : z(quantile(complement(boost::math::students_t(std::max(groups - 1, 1.0)), chance / 2))),
      unseen(std::log(2 / chance)) {}

Spread jackknife(double value, std::span<const double> influences) {
  const auto groups = static_cast<double>(influences.size());
  const double centre = std::accumulate(influences.begin(), influences.end(), 0.0) / groups;
  if (groups < 2 || !std::isfinite(centre)) return {value, std::numeric_limits<double>::infinity()};
  acc::accumulator_set<double, acc::stats<acc::tag::moment<2>, acc::tag::moment<3>>> moments;
  for (const double influence : influences) moments(influence - centre);
  const double second = acc::moment<2>(moments);
  return {value, (groups - 1) * second, second > 0 ? acc::moment<3>(moments) / second : 0};
}

Spread ratio_spread(std::span<const double> top, std::span<const double> bottom) {
  const double total = std::accumulate(bottom.begin(), bottom.end(), 0.0);
  const double value = std::accumulate(top.begin(), top.end(), 0.0) / total;
  std::vector<double> influences(top.size());
  for (std::size_t i = 0; i < top.size(); ++i) {
    influences[i] = (top[i] - value * bottom[i]) / (total - bottom[i]);
  }
  return jackknife(value, influences);
}

// To first order this is the Edgeworth correction of a studentised mean (Johnson; Hall). As the
// root of a quadratic it stays monotone, and stays positive where no variance was seen.
double reach(const Risk& risk, double variance, double slope) {
  const double shift = (2 * risk.z * risk.z + 1) / 6 * slope;
  return std::isfinite(variance) ? shift + std::sqrt(shift * shift + risk.z * risk.z * variance)
                                 : variance;
}

Interval positive_limits(const Spread& spread, const Risk& risk, const Allowance& allowance,
                         bool balanced) {
  const auto side = [&](double slope, double unseen) {
    const double outward = balanced ? outward_gain : 1;
    const double inward = balanced ? inward_gain : 0;
    const double seen = reach(risk, spread.variance, slope * (slope > 0 ? outward : inward));
    return std::hypot(seen, unseen) + summation_error * spread.value;
  };
  return {spread.value, std::max(0.0, spread.value - side(-spread.slope, allowance.below)),
          spread.value + side(spread.slope, allowance.above)};
}

Interval share_limits(const Spread& spread, const Risk& risk, double clump,
                      const Allowance& allowance) {
  const double value = std::clamp(spread.value, 0.0, 1.0);
  if (!std::isfinite(spread.variance)) return {value, 0, 1};
  const auto side = [&](double share, double slope, double unseen) {
    const double outward = slope_away_from_zero(share, spread.variance, slope, clump);
    return std::hypot(reach(risk, spread.variance, outward), unseen) + summation_error * value;
  };
  return {value, std::max(0.0, value - side(1 - value, -spread.slope, allowance.below)),
          std::min(1.0, value + side(value, spread.slope, allowance.above))};
}

void make_monotone(Band& band) {
  const auto larger = [](double a, double b) { return std::max(a, b); };
  const auto smaller = [](double a, double b) { return std::min(a, b); };
  std::partial_sum(band.low.begin(), band.low.end(), band.low.begin(), larger);
  std::partial_sum(band.high.rbegin(), band.high.rend(), band.high.rbegin(), smaller);
}

}  // namespace crossq::sim::estimate
