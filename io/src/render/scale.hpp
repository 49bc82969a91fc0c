#pragma once

#include <string>
#include <vector>

#include "render/chart.hpp"

namespace crossq::io::render {

struct Tick {
  double value;
  std::string label;
};

/// An axis fitted to its data.
struct Scale {
  double low = 0;
  double high = 1;
  bool log = false;
  std::vector<Tick> ticks;

  /// 0 at the low end and 1 at the high one. What lies far outside, such as 0 on a log axis, is
  /// drawn in to a few times that distance.
  double share(double value) const;
  double value_at(double share) const;
};

/// Each aims at about this many ticks.
Scale x_scale(const Chart& chart, int ticks);
Scale y_scale(const Chart& chart, const Scale& x, int ticks);

/// The least distance between neighbouring bars, along x; 0 without bars.
double bar_spacing(const Chart& chart);

}  // namespace crossq::io::render
