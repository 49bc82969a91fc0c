#include <numbers>

#include "lindley/wiener_hopf.hpp"

namespace crossq::analytic::lindley {
namespace {

/// The line of integration lies this far, over t, to the right of the last pole. The aliases then
/// weigh exp(−2·damping), and rounding errors exp(damping).
constexpr double usual_damping = 11.5;
/// A heavy tail cannot be shifted, so far out it does better with more aliasing and less rounding.
constexpr std::array lower_dampings = {8.5, 6.0};
constexpr std::size_t last_term_count = 640;

/// Euler's summation of an alternating series: the binomial mean of its last partial sums.
Reading euler_sum(std::span<const Sample> terms) {
  const std::size_t averaged = terms.size() * 3 / 4;
  double binomial = std::exp2(-real(averaged));
  double weight = 0;
  Reading total;
  for (std::size_t back = 0; back < terms.size(); ++back) {
    if (back <= averaged) {
      weight += binomial;
      binomial *= real(averaged - back) / real(back + 1);
    }
    const std::size_t k = terms.size() - 1 - back;
    const double factor = (k == 0 ? 0.5 : 1) * (back < averaged ? weight : 1);
    total.value += (k % 2 == 0 ? factor : -factor) * terms[k].value.real();
    total.noise = std::hypot(total.noise, factor * terms[k].noise);
  }
  return total;
}

bool is_on_the_idle_side(Variable variable) {
  return variable == Variable::idle || variable == Variable::interdeparture;
}

}  // namespace

/// The Laplace transform at s of the tail, from Cauchy's integral at s or at −s.
Sample WienerHopf::tail_transform(Variable variable, Complex s, Sample integral) const {
  const bool adds_service = variable == Variable::sojourn || variable == Variable::interdeparture;
  Sample tail;
  if (is_on_the_idle_side(variable)) {
    tail.value = drift_.value * std::exp(integral.value) / (1.0 + drift_.value * s);
    tail.noise = std::abs(tail.value) * integral.noise;
  } else {
    if (s.real() < 0) {
      // Across the axis the wait's factor is what the other leaves of the whole.
      const Sample whole = symbol_at(-s).whole;
      integral = {integral.value - whole.value, integral.noise + whole.noise};
    }
    tail.value = -exp_minus_one(integral.value) / s;
    tail.noise = std::exp(integral.value.real()) * integral.noise / std::abs(s);
  }
  if (adds_service) {
    const Complex excess = std::abs(s) < 1 ? service_.remainder(-s) - s * service_law_.mean()
                                           : service_.at(-s).whole - 1.0;
    tail.value = tail.value * (1.0 + excess) - excess / s;
  }
  tail.noise += 8 * epsilon * std::abs(tail.value);
  return tail;
}

/// A nearly periodic law has ripples that a series too short to reach their frequency cannot see.
double WienerHopf::hidden_ripple(double t, double highest_frequency) const {
  double distance = infinity;
  for (const auto& [theta, root_distance] : revivals_) {
    if (theta > highest_frequency) distance = std::min(distance, root_distance);
  }
  return std::exp(-t * distance);
}

Value WienerHopf::invert(const Contour& contour, Variable variable, double t, Goal goal,
                         double damping) const {
  // Inverting exp(s₀t)·P(W > t) keeps the digits of a far tail. The line avoids the axis.
  // A curve needs no shift until its tail is tiny, and a line far from the axis is cheaper.
  const bool is_for_curve = goal.absolute > 0;
  double shift = variable == Variable::wait && (!is_for_curve || decay_ * t > 16) ? decay_ * t : 0;
  const std::size_t first_term_count = is_for_curve ? 20 : 40;
  if (!service_.reaches_right()) shift = std::min(shift, damping - 2);
  const double line = std::abs(damping - shift) < 2 ? 2 : damping - shift;
  const double scale = std::exp(line) / t;
  if (shift > 745) return {0, std::numeric_limits<double>::min()};

  std::vector<Sample> terms;
  std::vector<Reading> sums;
  Value tail;
  for (std::size_t count = 4 * first_term_count; count <= last_term_count; count *= 2) {
    std::vector<Complex> points;
    const double side = is_on_the_idle_side(variable) ? 1 : -1;
    for (std::size_t k = terms.size(); k < count; ++k) {
      points.push_back(Complex(line, std::numbers::pi * real(k)) * (side / t));
    }
    const std::vector<Sample> integrals = contour.integrals(points);
    for (std::size_t k = 0; k < points.size(); ++k) {
      terms.push_back(tail_transform(variable, side * points[k], integrals[k]));
    }
    for (std::size_t used = first_term_count << sums.size(); used <= count; used *= 2) {
      sums.push_back(euler_sum(std::span(terms).first(used)));
    }
    const Value sum = last_term(sums);
    tail = times(sum, scale);
    tail.error += std::abs(tail.value) * hidden_ripple(t, real(count) / t);
    if (goal.met_by(tail) || tail.error < 4 * scale * sums.back().noise) break;
  }
  // Lundberg's bound limits the aliases of a shifted tail, and the tail itself those of a plain
  // one.
  const double aliased = std::min(std::exp(2 * shift) * std::abs(tail.value), std::exp(-shift));
  const double sampling = contour.tail_noise(t) * (line < 0 ? std::abs(tail.value) : 1);
  const double drifting = (1 + decay_ * t) * drift_.error / drift_.value * std::abs(tail.value);
  return widened(tail, 2 * std::exp(-2 * (line + shift)) * aliased + sampling + drifting);
}

std::optional<Value> WienerHopf::tail(Variable variable, double x, Goal goal) const {
  const bool adds_service = variable == Variable::sojourn || variable == Variable::interdeparture;
  const bool is_time = adds_service || variable == Variable::wait || variable == Variable::idle;
  const double t = x / unit_;
  if (!is_time || (adds_service && service_law_.discrete_weight() > service_law_.cdf(0)) ||
      !(t > 1e-250 && t < 1e20)) {
    return std::nullopt;
  }
  std::vector<Reading> readings;
  for (const Contour& contour : contours_) {
    Value tail = invert(contour, variable, t, goal, usual_damping);
    for (const double damping : lower_dampings) {
      if (decay_ > 0 || goal.absolute > 0 || goal.met_by(tail)) break;
      tail = tighter(tail, invert(contour, variable, t, goal, damping));
    }
    if (!std::isfinite(tail.value + tail.error)) return std::nullopt;
    if (is_smooth()) return tail;
    readings.push_back({tail.value, tail.error});
  }
  return last_term(readings);
}

}  // namespace crossq::analytic::lindley
