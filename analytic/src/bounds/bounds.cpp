#include "crossq/analytic/bounds.hpp"

#include <fmt/format.h>

#include <boost/math/tools/toms748_solve.hpp>

#include "bounds/tail_factor.hpp"
#include "chains/numbers.hpp"
#include "crossq/model/error.hpp"

namespace crossq::analytic {
namespace {

/// s₀, for a queue in which someone can wait and the service is not heavy-tailed.
double lundberg_exponent(const model::Queue& queue, double guess) {
  // Dividing by s removes the root at 0, and what is left rises with s.
  const auto slope = [&](double s) {
    return (queue.service.log_mgf(s) + queue.arrival.log_mgf(-s)) / s;
  };
  const double limit = queue.service.mgf_limit();
  double low = 0;
  double at_low = queue.service.mean() - queue.arrival.mean();
  double high = std::min(guess, limit / 2);
  double at_high = slope(high);
  double ceiling = limit;
  while (!(at_high > 0 && at_high < chains::unbounded)) {
    if (at_high <= 0) {
      low = high;
      at_low = at_high;
    } else {
      ceiling = high;
    }
    high = std::min(low > 0 ? 4 * low : ceiling, (low + ceiling) / 2);
    // The transform ends before it reaches 1.
    if (!(high > low && high < ceiling)) return low;
    at_high = slope(high);
  }
  if (at_low == 0) return low;
  std::uintmax_t rounds = 200;
  const auto close = [](double a, double b) { return b - a <= 4 * chains::epsilon * b; };
  return boost::math::tools::toms748_solve(slope, low, high, at_low, at_high, close, rounds).first;
}

void set_moment_bounds(Bounds& result, const model::Queue& queue) {
  const double load = queue.load();
  // Only constant laws have a steady state at load 1.
  if (queue.arrival.is_constant() && queue.service.is_constant()) return;
  result.kingman_upper = (queue.arrival.variance() + queue.service.variance()) /
                         (2 * queue.arrival.mean() * (1 - load));
  if (load == 0) return;
  const double gaps = std::pow(queue.arrival.cv(), 2);
  const double services = std::pow(queue.service.cv(), 2);
  const double factor = queue.service.mean() / (2 * (1 - load));
  result.kingman_approximation = load * (gaps + services) * factor;
  result.daley_upper = ((2 - load) * gaps + load * services) * factor;
}

}  // namespace

Bounds bounds(const model::Queue& queue) {
  if (!queue.is_plain()) {
    throw model::InputError(
        fmt::format("the bounds hold for single service with unlimited room, not for {}; drop "
                    "--batch and --room",
                    queue.notation()));
  }
  model::check_steady_state(queue);
  Bounds result;
  set_moment_bounds(result, queue);
  if (queue.never_falls_behind() || queue.service.mgf_limit() == 0) return result;
  const double s = lundberg_exponent(
      queue,
      1 / (result.kingman_upper < chains::unbounded ? result.kingman_upper : queue.service.mean()));
  result.decay_rate = s;
  result.exponential_upper = 1 / s;
  result.tail_factor = chains::tail_factor(queue.arrival, queue.service, s);
  if (result.tail_factor) result.exponential_lower = *result.tail_factor / s;
  return result;
}

double heavy_traffic_tail(const Bounds& bounds, double y) {
  if (y < 0) return 1;
  return bounds.kingman_upper > 0 ? std::exp(-y / bounds.kingman_upper) : 0;
}

std::optional<double> lower_tail_bound(const Bounds& bounds, double y) {
  const std::optional<double> upper = upper_tail_bound(bounds, y);
  if (!upper || !bounds.tail_factor) return std::nullopt;
  return y < 0 ? 1 : *bounds.tail_factor * *upper;
}

std::optional<double> upper_tail_bound(const Bounds& bounds, double y) {
  if (!bounds.decay_rate) return std::nullopt;
  return std::exp(-*bounds.decay_rate * std::max(y, 0.0));
}

}  // namespace crossq::analytic
