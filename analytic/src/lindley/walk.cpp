#include <numeric>

#include "lindley/fft.hpp"
#include "lindley/ladders.hpp"

namespace crossq::analytic::lindley {
namespace {

Ticks divisor_of_spacings(const Pmf& x, Ticks divisor) {
  for (std::size_t i = 1; i < x.mass.size() && divisor != 1; ++i) {
    if (x.mass[i] != 0) divisor = std::gcd(divisor, static_cast<Ticks>(i));
  }
  return divisor;
}

std::vector<double> every_nth(const std::vector<double>& mass, Ticks n) {
  std::vector<double> kept;
  kept.reserve(mass.size() / static_cast<std::size_t>(n) + 1);
  for (std::size_t i = 0; i < mass.size(); i += static_cast<std::size_t>(n)) {
    kept.push_back(mass[i]);
  }
  return kept;
}

/// A tilt near s₀, or 0 where tilting would gain little.
double useful_tilt(const Pmf& down, const Pmf& up) {
  const auto growth = [&](double s) { return (down.log_mgf(s) + up.log_mgf(s)) / s; };
  const double least = 4 / real(down.last() + up.last());
  if (!(growth(least) < 0)) return 0;
  double high = 2 * least;
  while (high < 256 * least && growth(high) < 0) high *= 2;
  return find_root(growth, high / 2, high, 1e-3);
}

/// A transform blurs all masses alike, so the upward steps are computed again under the tilt.
void sharpen_upward_steps(Pmf& step, Pmf down, Pmf up) {
  const double s = useful_tilt(down, up);
  if (s == 0) return;
  double log_scale = 0;
  for (Pmf* part : {&down, &up}) {
    const double log_mgf = part->log_mgf(s);
    tilt(part->mass, s, s * real(part->first) - log_mgf);
    log_scale += log_mgf;
  }
  std::vector<double> tilted = convolve_by_fft(down.mass, up.mass);
  const auto upward = std::span(tilted).subspan(step.index(1));
  tilt(upward, -s, log_scale - s);
  std::copy(upward.begin(), upward.end(), step.mass.end() - std::ssize(upward));
}

}  // namespace

Walk walk_of(const Pmf& gap, const Pmf& service) {
  Walk walk;
  const Ticks lowest = service.first - gap.last();
  walk.span =
      std::max<Ticks>(divisor_of_spacings(gap, divisor_of_spacings(service, std::abs(lowest))), 1);
  const Pmf down = negated({0, every_nth(gap.mass, walk.span)});
  const Pmf up{lowest / walk.span - down.first, every_nth(service.mass, walk.span)};
  Pmf& step = walk.step;
  step.first = down.first + up.first;
  const double work = direct_work(down.mass, up.mass);
  walk.componentwise = work < std::max(2e5, fft_work(down.mass.size() + up.mass.size()));
  if (!walk.componentwise) {
    step.mass = convolve_by_fft(down.mass, up.mass);
    // The chance of waiting at all is then made of the smallest masses.
    walk.componentwise = step.above(0) < 1e-2 && work < 2e8;
  }
  if (walk.componentwise) {
    step.mass = convolve_directly(down.mass, up.mass);
  } else {
    if (step.first < 0 && step.last() > 0) sharpen_upward_steps(step, down, up);
    step.mass.back() = down.mass.back() * up.mass.back();
    step.mass.front() = down.mass.front() * up.mass.front();
  }
  while (step.mass.size() > 1 && step.mass.back() < 1e-300) step.mass.pop_back();
  step.trim();
  return walk;
}

}  // namespace crossq::analytic::lindley
