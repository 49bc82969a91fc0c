#include "lindley/extrapolate.hpp"

#include <vector>

namespace crossq::analytic::lindley {
namespace {

constexpr int least_levels = 4;

/// How much the change before the `back`-th last one exceeds it.
double shrink_ratio(const std::vector<Reading>& terms, std::size_t back) {
  const std::size_t n = terms.size() - 1 - back;
  return (terms[n - 1].value - terms[n - 2].value) / (terms[n].value - terms[n - 1].value);
}

/// 2^p for the power p of the step that dominates the error, if one plainly does.
std::optional<double> leading_ratio(const std::vector<Reading>& terms, double above) {
  const double ratio = shrink_ratio(terms, 0);
  for (const double whole : {2.0, 4.0, 8.0, 16.0}) {
    if (whole > 1.1 * above && std::abs(ratio / whole - 1) < 0.06) return whole;
  }
  // A singular density gives a fractional power.
  const bool steady =
      terms.size() > 3 && std::abs(shrink_ratio(terms, 1) - ratio) < 0.05 * (ratio - 1);
  return steady && ratio > 1.03 * above ? std::optional(ratio) : std::nullopt;
}

std::vector<Reading> without_power(const std::vector<Reading>& terms, double ratio) {
  std::vector<Reading> next;
  for (std::size_t i = 1; i < terms.size(); ++i) {
    next.push_back({terms[i].value + (terms[i].value - terms[i - 1].value) / (ratio - 1),
                    terms[i].noise + (terms[i].noise + terms[i - 1].noise) / (ratio - 1)});
  }
  return next;
}

}  // namespace

Value last_term(std::span<const Reading> terms) {
  const auto end = terms.last(3);
  if (std::isinf(end[2].value)) return exactly(end[2].value);
  const double before = std::abs(end[1].value - end[0].value);
  const double change = std::abs(end[2].value - end[1].value);
  const bool is_noise = change <= end[2].noise + end[1].noise;
  const double rate = is_noise ? 0 : std::min(change / before, 0.98);
  // The last change can be small by accident.
  return {end[2].value, std::max(2 * change / (1 - rate), before / 4) + end[2].noise};
}

Value extrapolate(std::span<const Reading> terms) {
  Value best = last_term(terms);
  const auto irregular =
      std::find_if(terms.rbegin(), terms.rend(), [](const Reading& x) { return !x.regular; });
  std::vector<Reading> column(irregular.base(), terms.end());
  for (double above = 1; column.size() > 3;) {
    const auto ratio = leading_ratio(column, above);
    if (!ratio) break;
    column = without_power(column, *ratio);
    best = tighter(best, last_term(column));
    above = *ratio;
  }
  return best;
}

Steps::Steps(std::span<const double> breaks, double feature, double width, double most)
    : has_breaks_(!breaks.empty()), feature_(feature) {
  const double finest = width / most;
  const double least = std::ldexp(finest, least_levels - 1);
  const auto common = has_breaks_ ? model::find_lattice(breaks) : std::nullopt;
  double wanted = std::min(width / 256, feature / 2);
  if (common && common->step() >= finest) {
    unit_ = common->step();
    coarsest_ = *common;
    wanted = std::min(wanted, *unit_ / 4);
  } else {
    // A multiple of the width, so that a change of unit changes nothing.
    coarsest_ = {width, 1};
  }
  const double halvings = std::min(std::ceil(std::log2(coarsest_.step() / wanted) - 1e-9),
                                   std::floor(std::log2(coarsest_.step() / least) + 1e-9));
  coarsest_.denominator *= std::exp2(halvings);
  count_ = 1 + static_cast<int>(std::floor(std::log2(coarsest_.step() / finest) + 2e-9));
}

model::Lattice Steps::lattice(int level) const {
  return {coarsest_.numerator, std::ldexp(coarsest_.denominator, level)};
}

Ticks Steps::cells_between_breaks(int level) const {
  return unit_ ? lattice(level).floor(*unit_) : 0;
}

bool Steps::is_regular(int level) const {
  return lattice(level).step() <= feature_ * 0.51 &&
         (!has_breaks_ || cells_between_breaks(level) > 0);
}

Reading Steps::read_tail(int level, const std::function<Value(Ticks)>& tail, double x) const {
  const double position = std::min(lattice(level).position(x), 0x1p60);
  const auto cell = static_cast<Ticks>(position);
  // The stencil stays between two breaks, so that a kink or an atom does not bend it.
  const Ticks period = cells_between_breaks(level);
  const bool fenced = period >= 4;
  const Ticks start = fenced ? cell - cell % period : 0;
  Ticks first = std::max<Ticks>(std::llround(position) - 2, start);
  if (fenced) first = std::min(first, start + period - 4);

  const double offset = std::clamp(position - real(first) - 0.5, -0.5, 3.5);
  Reading reading;
  for (int i = 0; i < 4; ++i) {
    double weight = 1;
    for (int j = 0; j < 4; ++j) weight *= j == i ? 1 : (offset - j) / (i - j);
    const Value at = tail(first + i);
    reading.value += weight * at.value;
    reading.noise += std::abs(weight) * at.error;
  }
  const bool is_rough = !is_regular(level) || (has_breaks_ && !fenced);
  if (is_rough) reading.noise += roughness(tail, std::max<Ticks>(first - 3, 0), first + 6);
  // Within the first cells the reading cannot tell x from the start, where a cusp may be.
  reading.regular = !is_rough && (position == real(start) || position >= real(start) + 2 ||
                                  (fenced && start > 0));
  return reading;
}

double roughness(const std::function<Value(Ticks)>& tail, Ticks first, Ticks last) {
  std::vector<double> tails;
  for (Ticks k = first; k <= last; ++k) tails.push_back(tail(k).value);
  double total = 0;
  for (std::size_t i = 3; i < tails.size(); ++i) {
    total += std::abs(tails[i] - 3 * tails[i - 1] + 3 * tails[i - 2] - tails[i - 3]);
  }
  return total;
}

}  // namespace crossq::analytic::lindley
