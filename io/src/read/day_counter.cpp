#include "read/day_counter.hpp"

namespace crossq::io::reading {

std::optional<Decimal> DayCounter::advance(Decimal clock, Decimal period) {
  // A clock that shows 25:10:00 measures elapsed time.
  if (!next_day_ && period + Decimal{1, 0} < clock) next_day_ = false;
  const double step = last_ ? to_double(clock - *last_) / to_double(period) : 0;
  if (next_day_) {
    if (*next_day_ && step < 0) ++day_;
  } else if (step < -0.5) {
    ++day_;
    falling_ = false;
  } else if (step < -1.0 / 12) {
    return std::nullopt;
  } else if (step > 11.0 / 12 || (falling_ && step > 0.75)) {
    --day_;
  } else if (step != 0) {
    falling_ = step < 0;
  }
  last_ = clock;
  return clock + Decimal{day_, 0} * period;
}

}  // namespace crossq::io::reading
