#pragma once

#include <string>

#include "render/chart.hpp"
#include "render/scale.hpp"

namespace crossq::io::render {

/// The rectangle that holds a chart's data, in pixels from the top left.
struct Frame {
  Scale x;
  Scale y;
  double left = 0;
  double top = 0;
  double width = 0;
  double height = 0;

  double across(double value) const { return left + width * x.share(value); }
  double down(double value) const { return top + height * (1 - y.share(value)); }
  double right() const { return left + width; }
  double bottom() const { return top + height; }
};

inline constexpr const char* paper_color = "#ffffff";
inline constexpr const char* grid_color = "#e3e6ea";
const char* color_of(Ink ink);

/// The style sheet that swaps every colour for its dark twin. The light ones are plain
/// attributes, so that programs which read no style sheets draw the figure too.
std::string dark_colors();

/// A coordinate, to a tenth of a pixel.
std::string px(double value);

/// The chart's series and rules, cut off at the frame.
std::string draw_data(const Chart& chart, const Frame& frame);

/// A sample of the series for the legend, 26 pixels wide, from x on and centred on y.
std::string draw_sample(const Series& series, double x, double y);

}  // namespace crossq::io::render
