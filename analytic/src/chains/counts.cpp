#include "chains/counts.hpp"

#include <boost/math/special_functions/gamma.hpp>
#include <numeric>

namespace crossq::analytic::chains {
namespace {

/// A term this much smaller than a sum cannot change it, even in great numbers.
constexpr double lost_in_sum = 1e-21;

/// Past this mean, a Poisson number is never `last` or less.
double mean_out_of_reach(Index last) { return 1.2 * real(last) + 38 * std::sqrt(real(last)) + 750; }

/// A weighted sum of Poisson laws, which must be added in the order of their means.
class PoissonSum {
 public:
  explicit PoissonSum(Index last) : last_(last), exactly_(last + 1) {}

  void add(double mean, double weight) {
    if (!(weight > negligible)) return;
    const Index peak = static_cast<Index>(std::min(mean, real(last_)));
    const double top = weight * poisson_probability(peak, mean);
    exactly_[peak] += top;
    const std::array<double, 4> below = add_downward(mean, peak, top);
    if (mean < real(last_ + 1)) {
      add_upward(mean, peak, top);
      return;
    }
    // Most of this law is past the table: take its whole moments, less what is within.
    const double d = mean - real(last_);
    over_[0] += weight - below[0] - top;
    over_[1] += weight * d + below[1];
    over_[2] += weight * (d * d + mean) - below[2];
    over_[3] += weight * (d * d * d + 3 * d * mean + mean) + below[3];
  }

  /// Adds laws that lie wholly past the table, given E[mean^p] over them.
  void add_distant(const std::array<double, 4>& m) {
    const double n = real(last_);
    over_[0] += m[0];
    over_[1] += m[1] - n * m[0];
    over_[2] += m[2] + (1 - 2 * n) * m[1] + n * n * m[0];
    over_[3] += m[3] == unbounded
                    ? std::numeric_limits<long double>::infinity()
                    : m[3] + (3 - 3 * n) * m[2] + (3 * n * n - 3 * n + 1) * m[1] - n * n * n * m[0];
  }

  Counts finish() const {
    const long double mass = std::accumulate(exactly_.begin(), exactly_.end(), over_[0]);
    const Vector blank(last_ + 1);
    Counts counts{blank, blank, blank, blank, static_cast<double>(over_[3] / mass)};
    std::array<long double, 3> over{over_[0] / mass, over_[1] / mass, over_[2] / mass};
    for (Index j = last_; j >= 0; --j) {
      counts.exactly[j] = static_cast<double>(exactly_[j] / mass);
      counts.above[j] = static_cast<double>(over[0]);
      counts.excess[j] = static_cast<double>(over[1]);
      counts.excess2[j] = static_cast<double>(over[2]);
      over[0] += counts.exactly[j];
      over[2] += 2 * over[1] + over[0];
      over[1] += over[0];
    }
    // The mass that the quadrature missed shows how good it is.
    counts.error = formula_error + 4 * static_cast<double>(std::abs(mass - 1)) +
                   2 * epsilon * std::sqrt(real(last_));
    return counts;
  }

 private:
  /// Gives the sums of term·(peak − j)^p over the terms below the peak.
  std::array<double, 4> add_downward(double mean, Index peak, double term) {
    std::array<double, 4> sums{};
    for (Index j = peak - 1; j >= 0; --j) {
      term *= real(j + 1) / mean;
      if (term < negligible || (term < lost_in_sum * exactly_[j] && term < lost_in_sum * sums[0])) {
        break;
      }
      exactly_[j] += term;
      add_powers(sums, term, real(peak - j));
    }
    return sums;
  }

  void add_upward(double mean, Index peak, double term) {
    Index j = peak + 1;
    for (; j <= last_; ++j) {
      term *= mean / real(j);
      if (term < negligible) return;
      exactly_[j] += term;
    }
    std::array<double, 4> sums{};
    for (; term > negligible && term > lost_in_sum * sums[0]; ++j) {
      term *= mean / real(j);
      add_powers(sums, term, real(j - last_));
    }
    for (int p = 0; p < 4; ++p) over_[p] += sums[p];
  }

  static void add_powers(std::array<double, 4>& sums, double term, double x) {
    for (double& total : sums) {
      total += term;
      term *= x;
    }
  }

  Index last_;
  Vector exactly_;
  std::array<long double, 4> over_{};  ///< E[(N − last)^p; N > last]
};

using WeightedTimes = std::vector<std::pair<double, double>>;

/// A quadrature rule for the continuous mass up to `end` that also resolves every Poisson peak.
WeightedTimes poisson_rule(const LawParts& time, double rate, double end) {
  const double start = 1e-9 * std::min(time.finest_scale(), 1 / rate);
  const auto peak_width = [&](double x) { return (2 + 3 * std::sqrt(rate * x)) / rate; };
  Vector points = time.landmarks(start, end);
  for (double x = peak_width(0); x < end;) {
    points.push_back(std::max(x, start));
    x += peak_width(x);
  }
  // Counts far from the bulk take nearly all their weight from next to an edge.
  for (const double edge : time.edges) {
    for (int halvings = 1; halvings <= 7; ++halvings) {
      const double step = std::ldexp(std::min(edge, peak_width(edge)), -halvings);
      for (const double x : {edge - step, edge + step}) points.push_back(std::clamp(x, start, end));
    }
  }
  WeightedTimes rule{time.lump_below(start)};
  const auto density = [&](double x) { return time.density(x); };
  for (const Cell& cell : resolve(density, std::move(points), 1e-8)) {
    const Nodes x = gauss_basis().on(cell.low, cell.high);
    const double half = (cell.high - cell.low) / 2;
    for (int i = 0; i < node_count; ++i) {
      rule.emplace_back(x[i], half * gauss_basis().weights[i] * cell.values[i]);
    }
  }
  return rule;
}

}  // namespace

double poisson_probability(Index j, double mean) {
  if (mean == 0) return j == 0 ? 1 : 0;
  if (j > 24 || mean > 700) return boost::math::gamma_p_derivative(real(j + 1), mean);
  double probability = std::exp(-mean);
  for (Index i = 1; i <= j; ++i) probability *= mean / real(i);
  return probability;
}

double poisson_average(const Vector& table, double later, double mean) {
  if (mean > mean_out_of_reach(length(table))) return later;
  const auto f = [&](Index j) { return j < length(table) ? table[j] : later; };
  const auto peak = static_cast<Index>(mean);
  const double top = poisson_probability(peak, mean);
  // The tables are monotone, so their ends bound whatever is left.
  const double most = std::max({f(0), f(length(table) - 1), later});
  double total = top * f(peak);
  const auto matters = [&](double term) {
    return term > negligible && term * most > lost_in_sum * total;
  };
  double term = top;
  for (Index j = peak + 1; matters(term); ++j) total += (term *= mean / real(j)) * f(j);
  term = top;
  for (Index j = peak; j > 0 && matters(term); --j) total += (term *= real(j) / mean) * f(j - 1);
  return total;
}

Counts count_events(const LawParts& time, double rate, Index last, const model::Control& control) {
  PoissonSum total(last);
  WeightedTimes rule;
  if (time.smooth) {
    const double end = time.reach(mean_out_of_reach(last) / rate);
    rule = poisson_rule(time, rate, end);
    std::array<double, 4> distant{};
    for (int p = 0; p < 4; ++p) {
      distant[p] = time.smooth_weight * std::pow(rate, p) * time.smooth->moment_above(p, end);
    }
    total.add_distant(distant);
  }
  const auto continuous = std::ssize(rule);
  for (Index i = 0; i < length(time.atoms.values); ++i) {
    rule.emplace_back(time.atoms.values[i], time.atoms.probabilities[i]);
  }
  std::ranges::inplace_merge(rule, rule.begin() + continuous);
  for (Index i = 0; i < std::ssize(rule); ++i) {
    if (i % 1024 == 0) control.throw_if_stopped();
    total.add(rate * rule[i].first, rule[i].second);
  }
  Counts counts = total.finish();
  counts.error += epsilon * std::sqrt(real(std::ssize(rule)));
  counts.neglected = time.neglected;
  return counts;
}

}  // namespace crossq::analytic::chains
