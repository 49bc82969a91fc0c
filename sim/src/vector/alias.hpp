#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

namespace crossq::sim::kernel {

/// Walker's alias method: one word picks a column and one of the column's two values. Each value
/// has its probability to within about 2^-64 for each column that holds it.
template <class Value>
class Alias {
 public:
  Alias() = default;

  /// Value i is value_of(i). The weights need not sum to 1.
  template <class ValueOf>
  Alias(std::span<const double> weights, ValueOf value_of) : columns_(weights.size()) {
    long double total = 0;
    for (const double weight : weights) total += weight;
    std::vector<double> heights(weights.size());
    std::vector<std::uint32_t> lower;
    std::vector<std::uint32_t> higher;
    for (std::uint32_t i = 0; i < weights.size(); ++i) {
      heights[i] = weights[i] / static_cast<double>(total) * static_cast<double>(weights.size());
      columns_[i].values.fill(value_of(i));
      (heights[i] < 1 ? lower : higher).push_back(i);
    }
    while (!lower.empty() && !higher.empty()) {
      const std::uint32_t taker = lower.back();
      const std::uint32_t giver = higher.back();
      lower.pop_back();
      columns_[taker].threshold = static_cast<std::uint64_t>(heights[taker] * 0x1p64);
      columns_[taker].values[0] = columns_[giver].values[1];
      heights[giver] = (heights[giver] + heights[taker]) - 1;
      if (heights[giver] < 1) {
        higher.pop_back();
        lower.push_back(giver);
      }
    }
  }

  std::size_t size() const { return columns_.size(); }

  Value operator()(std::uint64_t word) const {
    const auto product = static_cast<__uint128_t>(word) * columns_.size();
    const Column& column = columns_[static_cast<std::size_t>(product >> 64)];
    return column.values[static_cast<std::uint64_t>(product) < column.threshold];
  }

 private:
  struct Column {
    std::uint64_t threshold = 0;
    std::array<Value, 2> values;  ///< the alias, and below the threshold the column's own
  };
  std::vector<Column> columns_;
};

/// Picks an index with probability in proportion to its weight.
inline Alias<std::uint32_t> index_alias(std::span<const double> weights) {
  return {weights, [](std::uint32_t i) { return i; }};
}

}  // namespace crossq::sim::kernel
