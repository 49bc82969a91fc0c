#include "lindley/transform.hpp"

#include <numbers>

#include "lindley/numbers.hpp"

namespace crossq::analytic::lindley {
namespace {

using std::numbers::pi;

/// exp(−x) is lost against 1 from here on.
constexpr double faded = 39;

/// The trapezoid rule's step for an integrand that is analytic within `strip` of the line.
double trapezoid_step(double strip) { return 2 * pi * strip / faded; }

Complex exp_of(Complex z) {
  return z.real() < -745 ? Complex() : std::polar(std::exp(z.real()), z.imag());
}

/// exp(z) less the terms of its series below z^order, over z^order.
Complex exp_rest(Complex z, int order) {
  if (squared_size(z) > 1) {
    Complex rest = exp_of(z);
    double factorial = 1;
    for (int j = 0; j < order; factorial *= ++j) rest = (rest - 1 / factorial) / z;
    return rest;
  }
  Complex term = order == 1 ? 1 : order == 2 ? 1.0 / 2 : 1.0 / 6;
  Complex total = term;
  for (int j = order + 1; squared_size(term) > 1e-36; ++j) {
    term = product(term, z) * (1.0 / j);
    total += term;
  }
  return total;
}

Complex exp_remainder(Complex z) { return product(product(z, z), exp_rest(z, 2)); }

/// −log(1 − w) − w.
Complex log_remainder(Complex w) {
  if (squared_size(w) > 0.25) return -log_one_plus(-w) - w;
  Complex total;
  Complex power = w;
  for (int j = 2; j == 2 || squared_size(power) > 1e-36 * squared_size(total); ++j) {
    power = product(power, w);
    total += power * (1.0 / j);
  }
  return total;
}

/// ∫ exp(wx)·x^−p from 1 to infinity, for w in the upper left quadrant.
Complex power_integral(double p, Complex w) {
  if (std::abs(w) > 2) {
    // The continued fraction of the exponential integral, by Lentz's method.
    Complex b = p - w;
    Complex c = 1e150;
    Complex d = reciprocal(b);
    Complex fraction = d;
    for (int i = 1; i < 2000; ++i) {
      const double a = -i * (p - 1 + i);
      b += 2;
      d = reciprocal(a * d + b);
      c = b + a * reciprocal(c);
      fraction = product(fraction, product(c, d));
      if (squared_size(product(c, d) - 1.0) < square(2 * epsilon)) break;
    }
    return fraction * exp_of(w);
  }
  // Along a ray on which the exponential dies, with nodes that thin out towards its start.
  const Complex ray = std::polar(1.0, pi / 4);
  const double step = trapezoid_step(pi / 5);
  const double start = 0.25 / std::max(p, 1.0);
  Complex total;
  for (int i = -36;; ++i) {
    const double u = i * step;
    const double length = start * std::exp(u - std::exp(-u));
    const Complex y = ray * length;
    const Complex exponent = product(w, 1.0 + y) - p * log_one_plus(y);
    const Complex term = product(exp_of(exponent), y) * (1 + std::exp(-u));
    total += term;
    if (u > 2 && squared_size(term) <= 1e-38 * squared_size(total)) return total * step;
  }
}

bool starts_at_zero(const model::Family& family) {
  return std::holds_alternative<model::Gamma>(family) ||
         std::holds_alternative<model::Lognormal>(family) ||
         std::holds_alternative<model::Weibull>(family);
}

/// The transform of a real law is symmetric about the real axis.
template <class F>
Complex by_symmetry(Complex z, F f) {
  return z.imag() < 0 ? std::conj(f(std::conj(z))) : f(z);
}

}  // namespace

Complex log_one_plus(Complex z) {
  if (std::abs(z.real()) + std::abs(z.imag()) > 0.5) return std::log(1.0 + z);
  return {std::log1p(2 * z.real() + squared_size(z)) / 2, std::atan2(z.imag(), 1 + z.real())};
}

Complex exp_minus_one(Complex z) { return z * exp_rest(z, 1); }

std::vector<Transform::Term> Transform::terms_of(const model::Family& family) {
  std::vector<Term> terms;
  // Turning the path of integration into the upper half-plane makes exp(zx) die, not oscillate.
  if (const auto* lognormal = std::get_if<model::Lognormal>(&family)) {
    const double turn = std::min(pi / (4 * lognormal->sigma), 1.5);
    const double step = trapezoid_step(turn) * faded / (faded + 2 * square(turn));
    for (double i = std::floor(-9.5 / step); i * step < 9.5 + 2 * lognormal->sigma; ++i) {
      const Complex v(i * step, turn);
      terms.push_back({std::exp(lognormal->mu + lognormal->sigma * v),
                       std::exp(-v * v / 2.0) * (step / std::sqrt(2 * pi))});
    }
  } else if (const auto* weibull = std::get_if<model::Weibull>(&family)) {
    const double turn = std::min(weibull->shape, 1.0) * pi / 4;
    const double step = trapezoid_step(0.9 * turn);
    const double end = std::log(2 * faded + 12 / weibull->shape);
    for (double i = std::floor(-faded / step); i * step < end; ++i) {
      const Complex u(i * step, turn);
      terms.push_back(
          {weibull->scale * std::exp(u / weibull->shape), std::exp(u - std::exp(u)) * step});
    }
  } else if (const model::Law law(family); law.is_discrete()) {
    const model::Table atoms = law.atoms();
    for (std::size_t i = 0; i < atoms.values.size(); ++i) {
      terms.push_back({atoms.values[i], atoms.probabilities[i]});
    }
  }
  return terms;
}

Transform::Transform(const model::Law& law) {
  for (const auto& [weight, family] : law.components()) {
    const model::Law alone(family);
    const Part& part = parts_.emplace_back(Part{weight, alone.mean(), family, terms_of(family)});
    work_ += std::max(real(part.terms.size()), 4.0);
    if (const auto* pareto = std::get_if<model::Pareto>(&family)) {
      last_break_ = std::max(last_break_, pareto->scale);
      work_ += 20;
    } else if (!starts_at_zero(family)) {
      last_break_ = std::max(last_break_, alone.tail_quantile(1e-6));
    }
    // A counting law's atoms were cut off without regard to a tilt.
    reaches_right_ = reaches_right_ &&
                     (std::holds_alternative<model::Gamma>(family) || alone.highest() < infinity) &&
                     !std::holds_alternative<model::Binomial>(family);
  }
}

Complex Transform::value_of(const Part& part, Complex z) {
  if (const auto* gamma = std::get_if<model::Gamma>(&part.family)) {
    return exp_of(-gamma->shape * log_one_plus(-z * gamma->scale));
  }
  if (const auto* uniform = std::get_if<model::Uniform>(&part.family)) {
    const Complex across = z * (uniform->high - uniform->low);
    return z.real() > 0 ? exp_of(z * uniform->high) * exp_rest(-across, 1)
                        : exp_of(z * uniform->low) * exp_rest(across, 1);
  }
  if (const auto* pareto = std::get_if<model::Pareto>(&part.family)) {
    return pareto->shape * power_integral(pareto->shape + 1, z * pareto->scale);
  }
  Complex total;
  for (const Term& term : part.terms) total += product(term.mass, exp_of(product(z, term.point)));
  return total;
}

Complex Transform::remainder_of(const Part& part, Complex z) {
  if (std::abs(z) * part.mean > 1) return value_of(part, z) - 1.0 - z * part.mean;
  if (const auto* gamma = std::get_if<model::Gamma>(&part.family)) {
    const Complex w = z * gamma->scale;
    return exp_remainder(-gamma->shape * log_one_plus(-w)) + gamma->shape * log_remainder(w);
  }
  if (const auto* uniform = std::get_if<model::Uniform>(&part.family)) {
    const Complex across = z * (uniform->high - uniform->low);
    const Complex start = z * uniform->low;
    return exp_remainder(start) + across * across * exp_rest(across, 3) +
           exp_minus_one(start) * across * exp_rest(across, 2);
  }
  if (const auto* pareto = std::get_if<model::Pareto>(&part.family)) {
    // By parts, twice.
    const Complex w = z * pareto->scale;
    const double p = pareto->shape - 1;
    return exp_remainder(w) + w * (exp_minus_one(w) + w * power_integral(p, w)) / p;
  }
  Complex total;
  for (const Term& term : part.terms) {
    total += product(term.mass, exp_remainder(product(z, term.point)));
  }
  return total;
}

Complex Transform::anchored_value_of(const Part& part, Complex z, Complex whole) {
  if (starts_at_zero(part.family)) return whole;
  if (const auto* uniform = std::get_if<model::Uniform>(&part.family)) {
    // An exponential law has the same jump at 0, and no other.
    return uniform->low == 0 ? 1.0 / (1.0 - z * uniform->high) : 0;
  }
  return !part.terms.empty() && part.terms[0].point == 0.0 ? part.terms[0].mass : 0;
}

Transform::Parts Transform::at(Complex z) const {
  Parts total;
  for (const Part& part : parts_) {
    const Complex whole = by_symmetry(z, [&](Complex w) { return value_of(part, w); });
    total.whole += part.weight * whole;
    total.anchored += part.weight * anchored_value_of(part, z, whole);
  }
  return total;
}

Complex Transform::anchored_at(Complex z) const {
  Complex total;
  for (const Part& part : parts_) {
    const auto value = [&](Complex w) {
      return starts_at_zero(part.family) ? value_of(part, w) : 0;
    };
    total += part.weight * anchored_value_of(part, z, by_symmetry(z, value));
  }
  return total;
}

Complex Transform::remainder(Complex z) const {
  Complex total;
  for (const Part& part : parts_) {
    total += part.weight * by_symmetry(z, [&](Complex w) { return remainder_of(part, w); });
  }
  return total;
}

}  // namespace crossq::analytic::lindley
