#include "special_functions.hpp"

#include <algorithm>
#include <boost/math/quadrature/gauss_kronrod.hpp>
#include <boost/math/special_functions/beta.hpp>
#include <boost/math/special_functions/erf.hpp>
#include <boost/math/special_functions/gamma.hpp>
#include <numbers>

namespace crossq::model::special {
namespace {

namespace policies = boost::math::policies;
using Policy = policies::policy<policies::promote_double<false>,
                                policies::overflow_error<policies::ignore_error>>;

/// Whether x lies so far from the bulk of a gamma law that its share there underflows.
/// Boost 1.74 can overflow on the way to that answer.
bool is_beyond_gamma(double a, double x) { return (x - a) - a * std::log(x / a) > 800; }

struct Panel {
  double from;
  double to;
  double value = 0;
  double error = 0;
  double magnitude = 0;
};

Panel measured(const std::function<double(double)>& f, double from, double to) {
  Panel panel{from, to};
  const double half = (to - from) / 2;
  // Mapped here, because Boost leaves its error estimate unscaled.
  panel.value = boost::math::quadrature::gauss_kronrod<double, 31>::integrate(
      [&](double t) { return half * f(from + half * (1 + t)); }, -1.0, 1.0, 0, 0, &panel.error,
      &panel.magnitude);
  return panel;
}

}  // namespace

double gamma_share(double a, double x, Side side) {
  if (x <= 0 || x == infinity || is_beyond_gamma(a, x)) {
    return (x > a) == (side == Side::below) ? 1 : 0;
  }
  return side == Side::below ? boost::math::gamma_p(a, x, Policy())
                             : boost::math::gamma_q(a, x, Policy());
}

double gamma_share_inverse(double a, double share, Side side) {
  return side == Side::below ? boost::math::gamma_p_inv(a, share, Policy())
                             : boost::math::gamma_q_inv(a, share, Policy());
}

double gamma_density(double a, double x) {
  if (x == infinity || (x > 0 && a > 1 && is_beyond_gamma(a, x))) return 0;
  return boost::math::gamma_p_derivative(a, x, Policy());
}

double beta_share(double a, double b, double x, Side side) {
  return side == Side::below ? boost::math::ibeta(a, b, x, Policy())
                             : boost::math::ibetac(a, b, x, Policy());
}

double normal_quantile(double p) {
  return -std::numbers::sqrt2 * boost::math::erfc_inv(2 * p, Policy());
}

double log_gamma(double x) { return boost::math::lgamma(x, Policy()); }

Integral integrate(const std::function<double(double)>& f, std::span<const double> edges) {
  constexpr int most_splits = 300;
  std::vector<Panel> panels;
  for (std::size_t i = 1; i < edges.size(); ++i) {
    if (edges[i] > edges[i - 1]) panels.push_back(measured(f, edges[i - 1], edges[i]));
  }
  for (int splits = 0;; ++splits) {
    Panel total{0, 0};
    for (const Panel& panel : panels) {
      total.value += panel.value;
      total.error += panel.error;
      total.magnitude += panel.magnitude;
    }
    if (splits == most_splits || !(total.error > 2e-14 * total.magnitude)) {
      return {total.value, total.error + 2 * rounding * total.magnitude};
    }
    Panel& worst =
        *std::max_element(panels.begin(), panels.end(),
                          [](const auto& a, const auto& b) { return a.error < b.error; });
    const double middle = (worst.from + worst.to) / 2;
    const Panel upper = measured(f, middle, worst.to);
    worst = measured(f, worst.from, middle);
    panels.push_back(upper);
  }
}

}  // namespace crossq::model::special
