#include <numeric>

#include "lindley/discretise.hpp"

namespace crossq::analytic::lindley {
namespace {

using Numbers = std::vector<double>;

/// The masses times exp(Σ weights[j]·x^(j+1)), and the moments that they then have.
struct Reweighted {
  Numbers mass;
  Numbers moments;  ///< from order 0 to twice the number of weights
  double log_total = 0;
};

Reweighted reweighted(const Numbers& mass, const Numbers& points, const Numbers& weights) {
  Reweighted result{mass, Numbers(2 * weights.size() + 1)};
  for (std::size_t i = 0; i < mass.size(); ++i) {
    if (mass[i] == 0) continue;
    double exponent = 0;
    for (auto w = weights.rbegin(); w != weights.rend(); ++w)
      exponent = (exponent + *w) * points[i];
    double term = result.mass[i] *= std::exp(exponent);
    for (double& moment : result.moments) {
      moment += term;
      term *= points[i];
    }
  }
  const double total = result.moments[0];
  for (double& moment : result.moments) moment /= total;
  result.log_total = std::log(total);
  return result;
}

/// The covariances of the powers are positive definite, so elimination needs no pivots.
Numbers newton_step(const Numbers& moments, const Numbers& wanted) {
  const std::size_t n = wanted.size();
  std::vector<Numbers> rows(n, Numbers(n + 1));
  for (std::size_t i = 0; i < n; ++i) {
    for (std::size_t j = 0; j < n; ++j) {
      rows[i][j] = moments[i + j + 2] - moments[i + 1] * moments[j + 1];
    }
    rows[i][n] = wanted[i] - moments[i + 1];
  }
  for (std::size_t i = 0; i < n; ++i) {
    for (std::size_t other = 0; other < n; ++other) {
      const double factor = other == i ? 0 : rows[other][i] / rows[i][i];
      for (std::size_t j = 0; j <= n; ++j) rows[other][j] -= factor * rows[i][j];
    }
  }
  Numbers step(n);
  for (std::size_t i = 0; i < n; ++i) step[i] = rows[i][n] / rows[i][i];
  return step;
}

bool has_moments(const Reweighted& law, const Numbers& wanted, double tolerance) {
  return std::equal(wanted.begin(), wanted.end(), law.moments.begin() + 1, [&](double x, double y) {
    return std::abs(x - y) <= tolerance * (1 + std::abs(x));
  });
}

}  // namespace

bool match_moments(Pmf& law, double centre, double spread, const std::vector<double>& wanted) {
  Numbers points(law.mass.size());
  for (Ticks k = law.first; k <= law.last(); ++k)
    points[law.index(k)] = (real(k) - centre) / spread;
  // The wanted moments were made central by subtracting large numbers.
  const double tolerance =
      1e-11 + 64 * epsilon * std::pow(1 + centre / spread, real(wanted.size()));
  const auto dual = [&](const Reweighted& at, const Numbers& weights) {
    return at.log_total - std::inner_product(weights.begin(), weights.end(), wanted.begin(), 0.0);
  };
  Numbers weights(wanted.size());
  Reweighted current = reweighted(law.mass, points, weights);
  for (int round = 0; !has_moments(current, wanted, tolerance); ++round) {
    if (round == 200) return false;
    const Numbers step = newton_step(current.moments, wanted);
    for (int halvings = 0;; ++halvings) {
      if (halvings == 50) return false;
      Numbers next = weights;
      for (std::size_t j = 0; j < next.size(); ++j) next[j] += std::ldexp(step[j], -halvings);
      Reweighted trial = reweighted(law.mass, points, next);
      if (!std::isfinite(trial.log_total) || dual(trial, next) > dual(current, weights) + 1e-13) {
        continue;
      }
      weights = std::move(next);
      current = std::move(trial);
      break;
    }
  }
  law.mass = std::move(current.mass);
  law.trim();
  law.normalise();
  return true;
}

}  // namespace crossq::analytic::lindley
