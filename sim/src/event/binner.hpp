#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>
#include <limits>
#include <vector>

namespace crossq::sim::event {

/// Finds the first of some ascending edges that is at least x, in constant time for x ≥ 0: the
/// leading bits of a double index a table of places to start looking.
class Binner {
 public:
  Binner() = default;
  explicit Binner(std::vector<double> edges) : edges_(std::move(edges)) {
    const auto first_positive = std::ranges::upper_bound(edges_, 0.0);
    if (first_positive != edges_.end()) {
      base_ = bits(*first_positive);
      const std::int64_t range = bits(edges_.back()) - base_;
      while ((range >> shift_) >= most_cells) ++shift_;
      last_cell_ = range >> shift_;
    }
    starts_.assign(1, place(0));
    for (std::int64_t cell = 1; cell <= last_cell_; ++cell) {
      starts_.push_back(place(std::bit_cast<double>(base_ + (cell << shift_))));
    }
    edges_.push_back(std::numeric_limits<double>::infinity());
  }

  std::size_t operator()(double x) const {
    const std::int64_t cell = std::clamp<std::int64_t>((bits(x) - base_) >> shift_, 0, last_cell_);
    std::size_t bin = starts_[static_cast<std::size_t>(cell)];
    bin += x > edges_[bin] ? 1 : 0;
    while (x > edges_[bin]) ++bin;
    return bin;
  }

 private:
  static constexpr std::int64_t most_cells = 2048;

  static std::int64_t bits(double x) {
    return std::bit_cast<std::int64_t>(x) & std::numeric_limits<std::int64_t>::max();
  }
  std::uint32_t place(double x) const {
    return static_cast<std::uint32_t>(std::ranges::lower_bound(edges_, x) - edges_.begin());
  }

  std::vector<double> edges_;
  std::vector<std::uint32_t> starts_;
  std::int64_t base_ = 0;
  std::int64_t last_cell_ = 0;
  int shift_ = 0;
};

}  // namespace crossq::sim::event
