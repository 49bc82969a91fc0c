#include "vector/unimodal.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <stdexcept>

namespace crossq::sim::kernel {
namespace {

constexpr double log_of_zero = -std::numeric_limits<double>::infinity();
constexpr double root_two_pi = std::numbers::sqrt2 / std::numbers::inv_sqrtpi;

/// log(1 + t) − t.
double log1p_less_t(double t) {
  if (std::abs(t) > 0.05) return std::log1p(t) - t;
  const double v = t / (2 + t);
  const double q = v * v;
  return 2 * v * q * (1.0 / 3 + q * (1.0 / 5 + q * (1.0 / 7 + q * (1.0 / 9 + q / 11)))) - t * v;
}

/// log(n^n e^−n / n!), the Poisson probability of its own mean, for any real n ≥ 0.
double log_poisson_peak(double n) {
  if (n == 0) return 0;
  if (n < 20) return n * std::log(n) - n - std::log(std::tgamma(n + 1));
  const double q = 1 / (n * n);
  const double stirling =
      (1.0 / 12 - q * (1.0 / 360 - q * (1.0 / 1260 - q * (1.0 / 1680 - q / 1188)))) / n;
  return -std::log(root_two_pi * std::sqrt(n)) - stirling;
}

/// Loader's saddle-point form, which does not cancel for large counts.
double log_poisson_mass(double count, double mean) {
  if (count == 0) return -mean;
  const double deviance = mean < count / 2 ? count * std::log(mean / count) + (count - mean)
                                           : count * log1p_less_t((mean - count) / count);
  return log_poisson_peak(count) + deviance;
}

double log_binomial_mass(double successes, double failures, double p) {
  const double trials = successes + failures;
  return log_poisson_mass(successes, trials * p) + log_poisson_mass(failures, trials * (1 - p)) -
         log_poisson_peak(trials);
}

/// unit · (offset + N) for a count N from 0 to `most`.
template <class LogMass>
Unimodal counting_shape(double unit, double offset, double mode, double most, LogMass log_mass) {
  return {.origin = unit * (offset + mode),
          .unit = unit,
          .left_reach = mode,
          .right_reach = most - mode,
          .discrete = true,
          .log_density = [=](double z) { return log_mass(mode + z); }};
}

Unimodal shape_of(const model::Table&) { throw std::logic_error("a table need not be unimodal"); }

Unimodal shape_of(const model::NegativeBinomial& law) {
  const double r = law.successes;
  const double mode = std::floor(std::max(0.0, (r - 1) * (1 - law.p) / law.p));
  return counting_shape(law.unit, static_cast<double>(law.offset), mode, HUGE_VAL, [=](double n) {
    return log_binomial_mass(r, n, law.p) - std::log1p(n / r);
  });
}

Unimodal shape_of(const model::Poisson& law) {
  return counting_shape(law.unit, 0, std::floor(law.mean), HUGE_VAL,
                        [=](double n) { return log_poisson_mass(n, law.mean); });
}

Unimodal shape_of(const model::Binomial& law) {
  const auto trials = static_cast<double>(law.trials);
  const double mode = std::min(trials, std::floor((trials + 1) * law.p));
  return counting_shape(law.unit, 0, mode, trials,
                        [=](double n) { return log_binomial_mass(n, trials - n, law.p); });
}

Unimodal shape_of(const model::Gamma& law) {
  const double k = law.shape;
  if (k == 1) return {.unit = law.scale, .log_density = [](double z) { return -z; }};
  if (k < 1) {
    const double log_gamma = std::log(std::tgamma(k));
    return {.unit = law.scale,
            .log_density = [=](double z) { return (k - 1) * std::log(z) - z - log_gamma; },
            .mass_near_pole = [=](double z) { return std::pow(z, k) / std::tgamma(k + 1); }};
  }
  const double mode = k - 1;
  const double peak = log_poisson_peak(mode);
  return {.origin = mode * law.scale,
          .unit = law.scale,
          .left_reach = mode,
          .log_density = [=](double z) { return peak + mode * log1p_less_t(z / mode); }};
}

Unimodal shape_of(const model::Uniform& law) {
  return {
      .origin = law.low, .unit = law.high - law.low, .right_reach = 1, .log_density = [](double) {
        return 0.0;
      }};
}

/// mode · (1 + Z), with the log density of Z as a function of log(1 + z).
template <class LogDensity>
Unimodal relative_shape(double mode, LogDensity log_density) {
  return {.origin = mode, .unit = mode, .left_reach = 1, .log_density = [=](double z) {
            return z > -1 ? log_density(std::log1p(z)) : log_of_zero;
          }};
}

Unimodal shape_of(const model::Lognormal& law) {
  const double variance = law.sigma * law.sigma;
  const double peak = -variance / 2 - std::log(root_two_pi * law.sigma);
  return relative_shape(std::exp(law.mu - variance),
                        [=](double l) { return peak - l * l / (2 * variance); });
}

Unimodal shape_of(const model::Weibull& law) {
  const double k = law.shape;
  if (k <= 1) {
    return {
        .unit = law.scale,
        .log_density = [=](double z) { return std::log(k / z * std::pow(z, k)) - std::pow(z, k); },
        .mass_near_pole = [=](double z) { return -std::expm1(-std::pow(z, k)); }};
  }
  const double hazard_at_mode = (k - 1) / k;
  const double log_factor = std::log(k - 1);
  return relative_shape(law.scale * std::pow(hazard_at_mode, 1 / k), [=](double l) {
    return log_factor + (k - 1) * l - hazard_at_mode * std::exp(k * l);
  });
}

Unimodal shape_of(const model::Pareto& law) {
  const double peak = std::log(law.shape);
  return {.origin = law.scale, .unit = law.scale, .log_density = [=](double z) {
            return peak - (law.shape + 1) * std::log1p(z);
          }};
}

}  // namespace

Unimodal unimodal(const model::Family& family) {
  return std::visit([](const auto& law) { return shape_of(law); }, family);
}

bool falls_from_zero(const Unimodal& law) {
  return !law.discrete && law.origin == 0 && !law.mass_near_pole && std::isinf(law.right_reach);
}

Unimodal blend(const std::vector<std::pair<double, Unimodal>>& terms) {
  const double unit = terms.front().second.unit;
  return {.unit = unit, .log_density = [=](double z) {
            double density = 0;
            for (const auto& [weight, law] : terms) {
              const double stretch = unit / law.unit;
              density += weight * stretch * std::exp(law.log_density(z * stretch));
            }
            return std::log(density);
          }};
}

}  // namespace crossq::sim::kernel
