#include "replay/observed.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <limits>

namespace crossq::sim::trace {
namespace {

constexpr int dropped_bits = 52 - Observed::kept_bits;
constexpr std::uint64_t cells_per_octave = std::uint64_t{1} << Observed::kept_bits;

/// The decimal that a sum of decimals was meant to be, if one is that near.
double meant_decimal(double value, double slack) {
  if (!(value > slack) || !(slack > 0)) return value;
  const double digits = std::floor(-std::log10(2 * slack));
  if (digits < 0 || digits > 22) return value;
  const double power = std::pow(10.0, digits);
  const double decimal = std::round(value * power) / power;
  return std::abs(decimal - value) <= slack ? decimal : value;
}

}  // namespace

void Observed::round_all() {
  is_rounded_ = true;
  for (const double value : exact_) add_rounded(value, 1);
  exact_ = std::vector<double>();
}

void Observed::add_rounded(double value, double weight) {
  if (value <= 0) {
    at_zero_ += weight;
    return;
  }
  // A value that rounding has put just above a cell's edge belongs below it.
  constexpr std::uint64_t grace = 1 << 12;
  const auto bits = std::max(std::bit_cast<std::uint64_t>(value), grace);
  const std::uint64_t cell = ((bits - grace) >> dropped_bits) + 1;
  const std::size_t exponent = cell / cells_per_octave;
  if (octaves_.size() <= exponent) octaves_.resize(exponent + 1);
  std::vector<double>& octave = octaves_[exponent];
  if (octave.empty()) octave.resize(cells_per_octave);
  octave[cell % cells_per_octave] += weight;
}

void Observed::finish(double slack) {
  slack_ = slack;
  std::ranges::sort(exact_);
}

void Observed::for_each(const std::function<void(double, double)>& visit) const {
  for (std::size_t first = 0, end = 0; first < exact_.size(); first = end) {
    const double same = exact_[first] > 0 ? exact_[first] + 2 * slack_ : 0;
    while (end < exact_.size() && exact_[end] <= same) ++end;
    visit(exact_[first], static_cast<double>(end));
  }
  double up_to = at_zero_;
  if (up_to > 0) visit(0, up_to);
  for (std::size_t exponent = 0; exponent < octaves_.size(); ++exponent) {
    for (std::size_t i = 0; i < octaves_[exponent].size(); ++i) {
      if (octaves_[exponent][i] == 0) continue;
      up_to += octaves_[exponent][i];
      visit(std::bit_cast<double>((exponent * cells_per_octave + i) << dropped_bits), up_to);
    }
  }
}

double Observed::quantile(double p) const {
  double found = std::numeric_limits<double>::quiet_NaN();
  for_each([&](double value, double up_to) {
    if (std::isnan(found) && up_to >= p * total_ * (1 - 1e-15)) found = value;
  });
  return is_rounded_ ? found : meant_decimal(found, slack_);
}

ObservedCurve Observed::curve(bool positive_only) const {
  double left_out = 0;
  double largest = 0;
  double total = 0;
  std::size_t distinct = 0;
  for_each([&](double value, double up_to) {
    if (positive_only && value == 0) left_out = up_to;
    largest = value;
    total = up_to - left_out;
    ++distinct;
  });
  const bool shows_all = distinct <= 256;
  ObservedCurve curve{.discrete = is_count_ || shows_all};
  if (total == 0) return curve;
  curve.x = curve.cdf = {0};
  for_each([&](double value, double up_to) {
    const double share = (up_to - left_out) / total;
    const double before = curve.cdf.back();
    if (value == 0) {
      curve.cdf[0] = share;
    } else if (shows_all || share - before >= std::min(1.0 / 256, (1 - before) / 8) ||
               value - curve.x.back() >= largest / 128) {
      curve.x.push_back(is_rounded_ ? value : meant_decimal(value, slack_));
      curve.cdf.push_back(share);
    }
  });
  return curve;
}

}  // namespace crossq::sim::trace
