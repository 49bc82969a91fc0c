#pragma once

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdint>
#include <numeric>
#include <span>
#include <vector>

namespace crossq::sim::kernel {

/// Walker's alias method: a word's top bits pick a column, and the rest one of its two values. Each
/// value has its probability to within about 2^-64 for each column that holds it.
template <class Value>
class Alias {
 public:
  Alias() = default;

  /// Value i is value_of(i). The weights, of which there is at least one, need not sum to 1.
  template <class ValueOf>
  Alias(std::span<const double> weights, ValueOf value_of)
      : is_constant_(weights.size() == 1),
        thresholds_(std::bit_ceil(std::max<std::size_t>(weights.size(), 2))),
        values_(2 * thresholds_.size(), value_of(0)),
        shift_(64 - std::countr_zero(thresholds_.size())) {
    for (std::uint32_t i = 0; i < weights.size(); ++i) {
      values_[2 * std::size_t{i}] = values_[2 * std::size_t{i} + 1] = value_of(i);
    }
    level(weights);
  }

  bool is_constant() const { return is_constant_; }
  std::size_t columns() const { return thresholds_.size(); }

  /// The same as operator(), for loops in which the compiler would reload the members.
  auto picker() const {
    return [thresholds = thresholds_.data(), values = values_.data(),
            shift = shift_](std::uint64_t word) {
      const std::size_t column = word >> shift;
      return values[column + column + (word < thresholds[column] ? 1 : 0)];
    };
  }
  Value operator()(std::uint64_t word) const { return picker()(word); }

 private:
  /// Vose's construction: tops up each low column from a high one.
  void level(std::span<const double> weights) {
    const auto total = static_cast<double>(std::accumulate(weights.begin(), weights.end(), 0.0L));
    std::vector<double> heights(thresholds_.size());
    std::vector<std::uint32_t> lower;
    std::vector<std::uint32_t> higher;
    for (std::uint32_t i = 0; i < heights.size(); ++i) {
      if (i < weights.size()) heights[i] = weights[i] / total * static_cast<double>(heights.size());
      (heights[i] < 1 ? lower : higher).push_back(i);
    }
    while (!lower.empty() && !higher.empty()) {
      const std::size_t taker = lower.back();
      const std::uint32_t giver = higher.back();
      lower.pop_back();
      thresholds_[taker] = (std::uint64_t{taker} << shift_) +
                           static_cast<std::uint64_t>(std::ldexp(heights[taker], shift_));
      values_[2 * taker] = values_[2 * std::size_t{giver} + 1];
      heights[giver] = (heights[giver] + heights[taker]) - 1;
      if (heights[giver] < 1) {
        higher.pop_back();
        lower.push_back(giver);
      }
    }
  }

  bool is_constant_ = false;
  std::vector<std::uint64_t> thresholds_;
  std::vector<Value> values_;  ///< for each column its alias, then its own value
  int shift_ = 0;
};

/// Picks an index with probability in proportion to its weight.
inline Alias<std::uint32_t> index_alias(std::span<const double> weights) {
  return {weights, [](std::uint32_t i) { return i; }};
}

}  // namespace crossq::sim::kernel
