#pragma once

#include <optional>
#include <string>
#include <vector>

namespace crossq::io::render {

/// Okabe and Ito's colours, which colour-blind readers can tell apart, and a grey.
enum class Ink { blue, orange, green, red, purple, sky, black, grey };
enum class Dash { solid, dashed, dotted, dash_dot };

enum class Mark {
  line,    ///< with a band from low to high
  steps,   ///< likewise, holding each value until the next x
  points,  ///< with whiskers from low to high
  bars,    ///< side by side with the chart's other bars
};

/// Each of y, low and high is as long as x, or empty. A value that is not finite leaves a gap.
/// Against a y axis of categories, low and high run along x.
struct Series {
  std::string label;  ///< series with the same label share an entry in the legend
  Mark mark = Mark::line;
  Ink ink = Ink::blue;
  Dash dash = Dash::solid;
  std::vector<double> x;
  std::vector<double> y;
  std::vector<double> low;
  std::vector<double> high;
  bool sets_range = true;  ///< whether the axes stretch to hold it
  bool ringed = false;     ///< points as large rings, to single them out
};

/// A straight line across the whole chart.
struct Rule {
  std::string label;
  double at = 0;
  bool vertical = false;
  Ink ink = Ink::grey;
  Dash dash = Dash::dashed;
};

struct ChartAxis {
  std::string label;
  bool log = false;
  bool whole = false;      ///< ticks at whole numbers only
  bool from_zero = false;  ///< on a linear axis
  std::optional<double> low;
  std::optional<double> high;
  std::vector<std::string> categories;  ///< if any, the names of 0, 1, ...
};

/// A figure as data. Its texts are raw; whatever draws it escapes them.
struct Chart {
  std::string name;
  std::string title;
  std::string caption;  ///< how to read it
  ChartAxis x;
  ChartAxis y;
  std::vector<Series> series;
  std::vector<Rule> rules;
  bool in_terminal = false;
};

/// The ink and the dash of the n-th of several like series, so that they differ in grey print too.
inline Ink nth_ink(std::size_t n) { return static_cast<Ink>(n % 8); }
inline Dash nth_dash(std::size_t n) { return static_cast<Dash>(n % 4); }

/// An <svg> element that serves inside a page and as a file, on light and dark.
std::string to_svg(const Chart& chart);

/// A row for each point of each series.
std::string to_csv(const Chart& chart);

/// A small plot in characters; no lines if there is nothing to draw.
std::vector<std::string> to_lines(const Chart& chart, bool unicode);

}  // namespace crossq::io::render
