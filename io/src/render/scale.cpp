#include "render/scale.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>

#include "render/numbers.hpp"

namespace crossq::io::render {
namespace {

/// The least and the greatest of the values that an axis can show.
struct Extent {
  bool log = false;
  double low = std::numeric_limits<double>::infinity();
  double high = -std::numeric_limits<double>::infinity();

  void add(double value) {
    if (!(std::abs(value) < 1e300) || (log && value < 1e-300)) return;
    low = std::min(low, value);
    high = std::max(high, value);
  }
  void add_at(const std::vector<double>& values, std::size_t i) {
    if (i < values.size()) add(values[i]);
  }
};

/// 1, 2 or 5 times a power of ten.
double round_step(double rough) {
  const double unit = std::pow(10.0, std::floor(std::log10(rough)));
  const double factor = rough / unit;
  return unit * (factor < 1.5 ? 1 : factor < 3.3 ? 2 : factor < 7.1 ? 5 : 10);
}

std::string tick_label(double value) {
  const double size = std::abs(value);
  if (size >= 1e4 && size < 1e9 && value == std::round(value)) return count(std::llround(value));
  return number(value, most_digits);
}

std::vector<Tick> linear_ticks(double low, double high, double step) {
  std::vector<Tick> ticks;
  const double first = std::ceil(low / step - 1e-9);
  for (int i = 0; i < 30 && (first + i) * step <= high + 1e-9 * step; ++i) {
    ticks.push_back({(first + i) * step, tick_label((first + i) * step)});
  }
  return ticks;
}

std::vector<Tick> log_ticks(double low, double high, int wanted) {
  const double decades = std::log10(high) - std::log10(low);
  if (decades < 0.7) return linear_ticks(low, high, round_step((high - low) / wanted));
  const int stride = std::max(1, static_cast<int>(round_step(decades / (wanted + 1))));
  const bool as_powers = low < 0.99e-4 || high > 1.01e5;
  const std::vector<int> factors = decades * 2.5 <= wanted ? std::vector{1, 2, 5} : std::vector{1};
  std::vector<Tick> ticks;
  for (int power = static_cast<int>(std::floor(std::log10(low))); power <= 300; ++power) {
    if (power % stride != 0) continue;
    for (const int factor : factors) {
      const double value = factor * std::pow(10.0, power);
      if (value > high * (1 + 1e-9)) return ticks;
      if (value < low * (1 - 1e-9)) continue;
      ticks.push_back({value, as_powers && power != 0 ? fmt::format("{}e{}", factor, power)
                                                      : tick_label(value)});
    }
  }
  return ticks;
}

Scale category_scale(const ChartAxis& axis, bool downwards) {
  Scale scale{-0.5, static_cast<double>(axis.categories.size()) - 0.5};
  if (downwards) std::swap(scale.low, scale.high);
  for (std::size_t i = 0; i < axis.categories.size(); ++i) {
    scale.ticks.push_back({static_cast<double>(i), axis.categories[i]});
  }
  return scale;
}

Scale log_scale(const ChartAxis& axis, const Extent& extent, int wanted) {
  Scale scale{1, 10, true};
  if (extent.low <= extent.high) {
    const double margin = std::max(1.1, std::pow(extent.high, 0.02) / std::pow(extent.low, 0.02));
    scale.low = extent.low / margin;
    scale.high = extent.high * margin;
  }
  if (axis.low > 1e-300) scale.low = *axis.low;
  if (axis.high > 1e-300) scale.high = *axis.high;
  if (!(scale.low * 1.01 < scale.high)) scale.low = scale.high / 10;
  scale.ticks = log_ticks(scale.low, scale.high, wanted);
  return scale;
}

/// With `to_ticks`, the free ends move out to the next tick.
Scale fitted(const ChartAxis& axis, Extent extent, int wanted, bool to_ticks) {
  if (axis.log) return log_scale(axis, extent, wanted);
  if (axis.from_zero || extent.low > extent.high) extent.add(0);
  Scale scale{axis.low.value_or(extent.low), axis.high.value_or(extent.high)};
  if (!(scale.high - scale.low > 1e-9 * std::abs(scale.high) + 1e-300)) {
    const double room = std::abs(scale.low) < 1e-290 ? 1 : std::abs(scale.low) / 10;
    scale.high = scale.low + room;
    if (scale.low != 0) scale.low -= room;
  }
  const double step = std::max(round_step((scale.high - scale.low) / wanted), axis.whole ? 1. : 0.);
  if (to_ticks && !axis.low) scale.low = std::floor(scale.low / step + 1e-6) * step;
  if (to_ticks && !axis.high) scale.high = std::ceil(scale.high / step - 1e-6) * step;
  scale.ticks = linear_ticks(scale.low, scale.high, step);
  return scale;
}

}  // namespace

double Scale::share(double value) const {
  if (log && value <= 0) return -3;
  const double share = log ? (std::log(value) - std::log(low)) / (std::log(high) - std::log(low))
                           : (value - low) / (high - low);
  return std::clamp(share, -20.0, 20.0);
}

double Scale::value_at(double share) const {
  return log ? std::exp(std::lerp(std::log(low), std::log(high), share))
             : std::lerp(low, high, share);
}

double bar_spacing(const Chart& chart) {
  std::vector<double> x;
  for (const Series& series : chart.series) {
    if (series.mark == Mark::bars) x.insert(x.end(), series.x.begin(), series.x.end());
  }
  if (x.empty()) return 0;
  std::sort(x.begin(), x.end());
  double least = 0;
  for (std::size_t i = 1; i < x.size(); ++i) {
    const double gap = x[i] - x[i - 1];
    if (gap > 1e-9 * std::abs(x[i]) && (least == 0 || gap < least)) least = gap;
  }
  return least > 0 ? least : 1;
}

Scale x_scale(const Chart& chart, int ticks) {
  if (!chart.x.categories.empty()) return category_scale(chart.x, false);
  const bool sideways = !chart.y.categories.empty();
  const double bar_room = 0.6 * bar_spacing(chart);
  Extent extent{chart.x.log};
  for (const Series& series : chart.series) {
    for (std::size_t i = 0; series.sets_range && i < series.x.size(); ++i) {
      extent.add(series.x[i] - bar_room);
      extent.add(series.x[i] + bar_room);
      if (!sideways) continue;
      extent.add_at(series.low, i);
      extent.add_at(series.high, i);
    }
  }
  for (const Rule& rule : chart.rules) {
    if (!rule.vertical) continue;
    extent.add(rule.at);
    // On the very edge, a rule would pass for a frame.
    if (rule.at == extent.high) extent.add(rule.at + (extent.high - extent.low) / 25);
  }
  return fitted(chart.x, extent, ticks, sideways);
}

Scale y_scale(const Chart& chart, const Scale& x, int ticks) {
  if (!chart.y.categories.empty()) return category_scale(chart.y, true);
  Extent extent{chart.y.log};
  for (const Series& series : chart.series) {
    for (std::size_t i = 0; series.sets_range && i < series.x.size(); ++i) {
      if (std::abs(x.share(series.x[i]) - 0.5) > 0.5001) continue;
      extent.add_at(series.y, i);
      extent.add_at(series.low, i);
      extent.add_at(series.high, i);
    }
  }
  for (const Rule& rule : chart.rules) {
    if (!rule.vertical) extent.add(rule.at);
  }
  return fitted(chart.y, extent, ticks, true);
}

}  // namespace crossq::io::render
