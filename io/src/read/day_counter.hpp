#pragma once

#include <optional>

#include "read/decimal.hpp"

namespace crossq::io::reading {

/// Carries times of day across midnight. A clock that falls by over half a day has passed
/// midnight, and one that falls by up to two hours is a row out of order.
class DayCounter {
 public:
  /// `next_day` says that every fall is a new day, or that none is.
  explicit DayCounter(std::optional<bool> next_day) : next_day_(next_day) {}

  /// The seconds since the first midnight; none if the fall could be either.
  std::optional<Decimal> advance(Decimal clock, Decimal period);

  /// How many midnights lie between the first time and the last.
  std::int64_t midnights() const { return day_ < 0 ? -day_ : day_; }

 private:
  std::optional<bool> next_day_;
  std::optional<Decimal> last_;
  std::int64_t day_ = 0;
  bool falling_ = false;
};

}  // namespace crossq::io::reading
