#include "lindley/ladders.hpp"

#include <numeric>

#include "lindley/fft.hpp"

namespace crossq::analytic::lindley {
namespace {

/// A Laurent polynomial: down[j] belongs to z^−j and up[j] to z^j, with z⁰ in `down` alone.
struct TwoSided {
  std::vector<double> down;
  std::vector<double> up;
};

double sum_of(std::span<const double> terms) {
  return static_cast<double>(std::accumulate(terms.begin(), terms.end(), 0.0L));
}

double largest_size(std::span<const double> terms) {
  double largest = 0;
  for (const double term : terms) largest = std::max(largest, std::abs(term));
  return largest;
}

/// (1 − C(z))/(1 − 1/z) without its signs: P(C < −j) and P(C ≥ j).
TwoSided without_root_at_one(const Walk& walk) {
  const Pmf& c = walk.step;
  const auto zero = static_cast<std::ptrdiff_t>(c.index(0));
  TwoSided d{tail_sums(std::vector(c.mass.rend() - zero - 1, c.mass.rend())),
             tail_sums(std::span(c.mass).subspan(c.index(-1)))};
  d.down.pop_back();
  d.up.pop_back();
  d.up[0] = 0;
  // The noise of a transform can leave the farthest sums below the last step's own mass.
  for (double& term : std::span(d.up).subspan(1)) term = std::max(term, d.up.back());
  const double rises = sum_of(d.up);
  if (walk.drift && *walk.drift < rises) {
    // In heavy traffic the drift is a small difference, which the masses' errors would swamp.
    const double mend = (rises + *walk.drift) / sum_of(d.down);
    for (double& term : d.down) term *= mend;
  }
  return d;
}

long double polynomial(const std::vector<double>& terms, long double z) {
  long double value = 0;
  for (auto term = terms.rbegin(); term != terms.rend(); ++term) value = value * z + *term;
  return value;
}

double decay_of(const TwoSided& d) {
  const auto excess = [&](double s) {
    const long double z = std::exp(static_cast<long double>(s));
    const long double ratio = polynomial(d.up, z) / polynomial(d.down, 1 / z);
    return static_cast<double>(std::log(std::max(ratio, 1e-300L)));
  };
  // By then the highest step alone outweighs all the falls.
  const double high =
      (std::log(sum_of(d.down)) - std::log(d.up.back()) + 1) / real(d.up.size() - 1);
  return find_root(excess, 0, high);
}

/// Divides by 1 − z/z₀ from both ends towards the middle, where each direction only adds.
TwoSided without_root_at_decay(TwoSided d, double decay) {
  const long double root = std::exp(static_cast<long double>(decay));
  const long double inverse = 1 / root;
  long double carried = 0;
  for (auto term = d.down.rbegin(); term != d.down.rend(); ++term) {
    carried = *term + carried * inverse;
    *term = static_cast<double>(carried);
  }
  carried = 0;
  for (auto term = d.up.rbegin(); term != d.up.rend(); ++term) {
    const double given = *term;
    *term = static_cast<double>(carried);
    carried = root * (carried + given);
  }
  d.up.pop_back();
  d.up[0] = 0;
  return d;
}

/// The terms of q(z·exp(s)), with the negative powers wrapped round to the end.
Signal on_circle(const TwoSided& q, double s, std::size_t size) {
  Signal signal(size, q.up);
  const auto samples = signal.samples();
  tilt(samples.first(q.up.size()), s);
  const auto wrapped = samples.last(q.down.size() - 1);
  std::copy(q.down.begin() + 1, q.down.end(), wrapped.begin());
  tilt(wrapped, -s, -s);
  std::reverse(wrapped.begin(), wrapped.end());
  samples[0] = q.down[0];
  return signal;
}

struct Factor {
  std::vector<double> terms;
  /// The largest term where there should be none.
  double leak = 0;
};

/// The factor of q in positive powers, from its cepstrum on the circle midway between the roots.
/// Gives nothing if the cepstrum has not died out within `size`, unless told to `insist`.
std::optional<Factor> rising_factor(const TwoSided& q, double decay, std::size_t size,
                                    bool insist) {
  Signal signal = on_circle(q, decay / 2, size);
  const auto samples = signal.samples();
  const double energy = std::inner_product(samples.begin(), samples.end(), samples.begin(), 0.0);
  signal.forward();
  double sensitivity = 0;
  for (Complex& value : signal.spectrum()) {
    const double norm = squared_size(value);
    sensitivity += 1 / norm;
    // The real part is that of 1 − C(z) up to a positive factor, so the phase never wraps.
    value = {std::log(norm) / 2, std::atan(value.imag() / value.real())};
  }
  signal.backward();
  const double rounding = epsilon * (0.5 + 16 * std::sqrt(energy * sensitivity) / real(size));
  const double middle = largest_size(samples.subspan(size * 7 / 16, size / 8));
  if (middle > rounding && !insist) return std::nullopt;

  samples[0] = 0;
  std::fill(samples.begin() + static_cast<std::ptrdiff_t>(size / 2), samples.end(), 0.0);
  signal.forward();
  for (Complex& value : signal.spectrum()) value = std::polar(std::exp(value.real()), value.imag());
  signal.backward();
  const auto kept = samples.first(q.up.size());
  Factor factor{{kept.begin(), kept.end()}, largest_size(samples.subspan(kept.size()))};
  // An alias that is left sums over about as many terms as the cepstrum takes to die out.
  if (middle > rounding) factor.leak += middle * std::min(real(size), 4 / decay + 1);
  tilt(factor.terms, -decay / 2);
  return factor;
}

/// q(z·exp(s)) divided by one of its factors, which leaves `count` terms of the other.
Factor other_factor(const TwoSided& q, const TwoSided& known, double s, std::size_t count,
                    bool falling) {
  const std::size_t size = fft_size((q.up.size() + q.down.size()) * 5 / 4);
  Signal signal = on_circle(q, s, size);
  Signal divisor = on_circle(known, s, size);
  signal.forward();
  divisor.forward();
  signal.divide(divisor);
  signal.backward();
  const auto samples = signal.samples();
  if (falling) std::reverse(samples.begin() + 1, samples.end());
  const auto kept = samples.first(count);
  return {{kept.begin(), kept.end()}, largest_size(samples.subspan(count)) / std::abs(kept[0])};
}

/// Each factor is divided out again on its own circle, where its far terms are not magnified.
Ladders ladders_from(const TwoSided& q, double decay, Factor rough) {
  const TwoSided rising{{rough.terms[0]}, std::move(rough.terms)};
  Factor fall = other_factor(q, rising, 0, q.down.size(), true);
  Factor rise = other_factor(q, {fall.terms, {}}, decay, q.up.size(), false);
  Ladders ladders;
  ladders.decay = decay;
  ladders.noise = 4 * (rough.leak + fall.leak + rise.leak + std::abs(rise.terms[0] - 1) + epsilon);
  ladders.error = 2 * ladders.noise;
  // The rising factor holds the tail sums of the tilted rise.
  ladders.tilted_rise.assign(rise.terms.size() + 1, 0);
  rise.terms.push_back(0);
  for (std::size_t j = 1; j < rise.terms.size(); ++j) {
    ladders.tilted_rise[j] = rise.terms[j - 1] - rise.terms[j];
  }
  tilt(rise.terms, -decay);
  ladders.never_rises = -std::expm1(-decay) * sum_of(rise.terms);
  ladders.tie = 1 - fall.terms[0];
  ladders.fall_tail = std::move(fall.terms);
  return ladders;
}

Ladders by_cepstrum(const TwoSided& q, double decay, std::size_t largest_fft,
                    const model::Control& control) {
  std::optional<Ladders> best;
  for (std::size_t size = fft_size(2 * (q.up.size() + q.down.size()) + 64);; size *= 2) {
    control.throw_if_stopped();
    const bool last = 2 * size > largest_fft;
    auto rough = rising_factor(q, decay, size, last);
    if (!rough) continue;
    Ladders ladders = ladders_from(q, decay, std::move(*rough));
    // A sparse cepstrum can look dead too soon; rounding, by contrast, does not shrink.
    if (best && !(ladders.error < best->error / 4)) return *best;
    if (last || ladders.error < 1e-11) return ladders;
    best = std::move(ladders);
  }
}

/// Grassmann and Jain's iteration. It never subtracts, so tiny probabilities keep their digits,
/// and it converges about as fast as the powers of P(W > 0).
Ladders by_iteration(const Pmf& c, double decay, const model::Control& control) {
  const auto zero = static_cast<std::ptrdiff_t>(c.index(0));
  // Both run from the longest step to the step of length 0.
  const std::vector<double> steps_up(c.mass.rbegin(), c.mass.rend() - zero);
  const std::vector<double> steps_down(c.mass.begin(), c.mass.begin() + zero + 1);
  std::vector<double> rise;
  std::vector<double> fall;
  double change = 1;
  for (int sweep = 0; sweep < 200 && change > 4 * epsilon; ++sweep) {
    control.throw_if_stopped();
    fall = steps_down;
    solve_renewal(fall, rise);
    std::reverse(fall.begin(), fall.end());
    const double falls = sum_of(std::span(fall).subspan(1));
    std::vector<double> kernel = fall;
    const double before = sum_of(rise);
    rise = steps_up;
    for (double& term : kernel) term /= falls;
    for (double& term : rise) term /= falls;
    solve_renewal(rise, kernel);
    std::reverse(rise.begin(), rise.end());
    rise[0] = 0;
    change = std::abs(1 - before / sum_of(rise));
  }
  Ladders ladders{decay, rise, tail_sums(fall), 1 - sum_of(rise), fall[0]};
  tilt(ladders.tilted_rise, decay);
  ladders.fall_tail.pop_back();
  ladders.error = 8 * (change + std::abs(1 - sum_of(ladders.tilted_rise)) + epsilon);
  return ladders;
}

bool suits_iteration(const Walk& walk, const TwoSided& d) {
  const double rises = sum_of(d.up);
  const double work =
      real(d.up.size() + d.down.size()) * real(std::min(d.up.size(), d.down.size()));
  const double chance = d.up[1] / d.down[0] + rises / sum_of(d.down);
  return walk.componentwise && chance < 1e-2 && work * 16 / -std::log10(chance) < 1e9;
}

}  // namespace

Ladders factorise(const Walk& walk, std::size_t largest_fft, const model::Control& control) {
  TwoSided d = without_root_at_one(walk);
  const double decay = decay_of(d);
  if (!(decay > 0)) {
    throw model::NoMethodError(
        "the load is too close to 1 for the digits of a double; lower it, or use `crossq "
        "simulate`");
  }
  if (suits_iteration(walk, d)) return by_iteration(walk.step, decay, control);
  return by_cepstrum(without_root_at_decay(std::move(d), decay), decay, largest_fft, control);
}

}  // namespace crossq::analytic::lindley
