#include "crossq/model/lattice.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "rounding.hpp"

namespace crossq::model {
namespace {

constexpr double most_ticks = 0x1p44;
/// Lower, since with enough ticks any few numbers fit some lattice.
constexpr double most_ratio_ticks = 0x1p36;

bool is_whole(double x) { return std::abs(x - std::nearbyint(x)) <= rounding * std::abs(x); }

std::int64_t saturated(double whole) {
  return std::isnan(whole) ? 0 : static_cast<std::int64_t>(std::clamp(whole, -0x1p62, 0x1p62));
}

std::optional<Lattice> decimal_lattice(std::span<const double> values, double largest) {
  double power = 1;
  for (int digits = 0; digits <= 22 && largest * power <= most_ticks; ++digits, power *= 10) {
    if (!std::all_of(values.begin(), values.end(), [&](double v) { return is_whole(v * power); })) {
      continue;
    }
    std::int64_t divisor = 0;
    for (const double v : values) {
      divisor = std::gcd(divisor, saturated(std::nearbyint(v * power)));
      if (divisor == 1) break;
    }
    return Lattice{static_cast<double>(divisor), power};
  }
  return std::nullopt;
}

/// The least q that makes q·x whole, from the continued fraction of x; infinite past `most`.
double whole_multiplier(double x, double most) {
  long double rest = x;
  double before = 0;
  double q = 1;
  while (q <= most) {
    if (is_whole(q * x)) return q;
    rest = 1 / (rest - std::floor(rest));
    const double next = static_cast<double>(std::floor(rest)) * q + before;
    before = q;
    q = next;
  }
  return infinity;
}

/// For thirds, and for lattices that an arbitrary factor has stretched.
std::optional<Lattice> ratio_lattice(std::span<const double> values, double smallest,
                                     double largest) {
  const double most_parts = most_ratio_ticks / (largest / smallest);
  double parts = 1;
  for (const double v : values) {
    parts *= whole_multiplier(std::abs(v) / smallest * parts, most_parts / parts);
    if (parts > most_parts) return std::nullopt;
  }
  const double ticks_per_unit = parts / smallest;
  if (ticks_per_unit < 1e9 && is_whole(ticks_per_unit)) {
    return Lattice{1, std::nearbyint(ticks_per_unit)};
  }
  return Lattice{smallest, parts};
}

}  // namespace

double Lattice::position(double x) const {
  const double steps = x * denominator / numerator;
  const double whole = std::nearbyint(steps);
  return std::abs(steps - whole) <= 2 * rounding * std::abs(steps) ? whole : steps;
}

std::int64_t Lattice::nearest(double x) const { return saturated(std::nearbyint(position(x))); }

std::int64_t Lattice::floor(double x) const { return saturated(std::floor(position(x))); }

std::optional<Lattice> find_lattice(std::span<const double> values) {
  double smallest = infinity;
  double largest = 0;
  for (const double v : values) {
    if (!std::isfinite(v)) return std::nullopt;
    if (v != 0) smallest = std::min(smallest, std::abs(v));
    largest = std::max(largest, std::abs(v));
  }
  if (largest == 0) return Lattice{};
  const auto decimal = decimal_lattice(values, largest);
  if (decimal && largest / decimal->step() < 1e9) return decimal;
  // So many digits can fit by accident, and hide a coarser lattice.
  const auto ratio = ratio_lattice(values, smallest, largest);
  return ratio && (!decimal || ratio->step() > 1.5 * decimal->step()) ? ratio : decimal;
}

}  // namespace crossq::model
