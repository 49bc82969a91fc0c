#include "lindley/numbers.hpp"

#include <boost/math/tools/toms748_solve.hpp>

namespace crossq::analytic::lindley {

double find_root(const std::function<double(double)>& f, double low, double high,
                 double tolerance) {
  const auto finite = [&](double x) { return std::clamp(f(x), -1e100, 1e100); };
  const double at_low = finite(low);
  const double at_high = finite(high);
  if (!(low < high) || !((at_low < 0 && at_high > 0) || (at_low > 0 && at_high < 0))) {
    return std::abs(at_low) <= std::abs(at_high) ? low : high;
  }
  // Enough for bisection alone to cross the whole range of doubles.
  std::uintmax_t iterations = 8000;
  const auto close = [&](double a, double b) { return b - a <= tolerance * std::abs(b); };
  const auto [a, b] =
      boost::math::tools::toms748_solve(finite, low, high, at_low, at_high, close, iterations);
  return a + (b - a) / 2;
}

}  // namespace crossq::analytic::lindley
