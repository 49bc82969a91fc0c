#include <algorithm>
#include <array>
#include <cmath>
#include <limits>

#include "render/chart.hpp"
#include "render/glyphs.hpp"
#include "render/scale.hpp"
#include "render/text_table.hpp"

namespace crossq::io::render {
namespace {

constexpr int plot_rows = 8;
constexpr int plot_columns = 56;
constexpr std::string_view plot_symbols = "ox+#";

/// NaN outside the series.
double height_at(const Series& series, double x) {
  const double slack = 1e-9 * std::abs(x);
  const auto after = std::ranges::upper_bound(series.x, x + slack);
  if (after == series.x.begin() || x - slack > series.x.back()) {
    return std::numeric_limits<double>::quiet_NaN();
  }
  const auto i = static_cast<std::size_t>(after - series.x.begin()) - 1;
  if (series.mark == Mark::steps || after == series.x.end()) return series.y[i];
  return std::lerp(series.y[i], series.y[i + 1], (x - series.x[i]) / (*after - series.x[i]));
}

/// Characters of two by four dots, as Braille has them, or a symbol in their place.
class CharacterGrid {
 public:
  CharacterGrid(const Scale& x, const Scale& y) : x_(x), y_(y) {}

  void draw_curve(const Series& series) {
    for (int across = 0; across < 2 * plot_columns; ++across) {
      const int down = dot_row(series, across);
      if (down < 0) continue;
      constexpr std::array<std::array<unsigned, 4>, 2> bits = {{{1, 2, 4, 64}, {8, 16, 32, 128}}};
      cell(across, down).dots |=
          bits[static_cast<std::size_t>(across % 2)][static_cast<std::size_t>(down % 4)];
    }
  }

  /// Every sixth column, so that the curve shows between them.
  void draw_symbols(const Series& series, std::size_t n) {
    for (int across = 2 + 3 * static_cast<int>(n); across < 2 * plot_columns; across += 12) {
      const int down = dot_row(series, across);
      if (down >= 0) cell(across, down).symbol = plot_symbols[n];
    }
  }

  std::string row_text(int row, bool unicode) {
    std::string text;
    for (int column = 0; column < plot_columns; ++column) {
      const auto [dots, symbol] = cell(2 * column, 4 * row);
      if (symbol != ' ' || dots == 0) {
        text += symbol;
      } else if (unicode) {
        text +=
            {'\xE2', static_cast<char>(0xA0 | dots >> 6), static_cast<char>(0x80 | (dots & 63))};
      } else {
        text += '.';
      }
    }
    return text;
  }

 private:
  struct Character {
    unsigned dots = 0;
    char symbol = ' ';
  };

  Character& cell(int across, int down) {
    return cells_[static_cast<std::size_t>(down / 4)][static_cast<std::size_t>(across / 2)];
  }

  /// From the top; −1 if the series is not in sight there.
  int dot_row(const Series& series, int across) const {
    const double y = height_at(series, x_.value_at(across / (2.0 * plot_columns - 1)));
    if (!std::isfinite(y) || std::abs(y_.share(y) - 0.5) > 0.51) return -1;
    return static_cast<int>(std::lround((1 - y_.share(y)) * (4 * plot_rows - 1)));
  }

  const Scale& x_;
  const Scale& y_;
  std::array<std::array<Character, plot_columns>, plot_rows> cells_{};
};

/// The x axis and the line of its labels.
std::vector<std::string> x_axis_lines(const Scale& x, int margin, bool unicode) {
  std::string axis = repeated(" ", margin + 1) + (unicode ? "└" : "+");
  std::string labels;
  int drawn = 0;
  for (const Tick& tick : x.ticks) {
    const int column = static_cast<int>(std::lround(x.share(tick.value) * (plot_columns - 1)));
    const int start = margin + 2 + column - width_of(tick.label) / 2;
    if (column < drawn || (!labels.empty() && start <= width_of(labels))) continue;
    if (start + width_of(tick.label) > 80) continue;
    axis += repeated(unicode ? "─" : "-", column - drawn) + (unicode ? "┬" : "+");
    drawn = column + 1;
    labels += repeated(" ", start - width_of(labels)) + tick.label;
  }
  return {axis + repeated(unicode ? "─" : "-", plot_columns - drawn), labels};
}

/// The series that can be drawn: an exact curve first, since it gets the dots.
std::vector<const Series*> plotted_series(const Chart& chart) {
  std::vector<const Series*> plotted;
  for (const Series& series : chart.series) {
    const auto same_label = [&](const Series* other) { return other->label == series.label; };
    if (series.y.size() < 2 || series.ringed || std::ranges::any_of(plotted, same_label)) continue;
    plotted.push_back(&series);
  }
  std::ranges::stable_partition(plotted, [](const Series* series) {
    return series->low.empty() && series->ink == Ink::blue;
  });
  return plotted;
}

}  // namespace

std::vector<std::string> to_lines(const Chart& chart, bool unicode) {
  const std::vector<const Series*> plotted = plotted_series(chart);
  if (plotted.empty() || plotted.size() > plot_symbols.size() + 1) return {};
  const Scale x = x_scale(chart, 6);
  const Scale y = y_scale(chart, x, 3);
  CharacterGrid grid(x, y);
  grid.draw_curve(*plotted.front());
  std::vector<std::string> legend = {(unicode ? "⠒⠒ " : ".. ") + plotted.front()->label};
  for (std::size_t n = 1; n < plotted.size(); ++n) {
    grid.draw_symbols(*plotted[n], n - 1);
    legend.push_back(plot_symbols[n - 1] + (" " + plotted[n]->label));
  }

  std::array<std::string, plot_rows> labels;
  int margin = 0;
  for (const Tick& tick : y.ticks) {
    const auto row = std::lround((1 - y.share(tick.value)) * (4 * plot_rows - 1)) / 4;
    labels[static_cast<std::size_t>(std::clamp<long>(row, 0, plot_rows - 1))] = tick.label;
    margin = std::max(margin, width_of(tick.label));
  }
  std::vector<std::string> lines = {chart.y.label + " against " + chart.x.label};
  for (int row = 0; row < plot_rows; ++row) {
    const std::string& label = labels[static_cast<std::size_t>(row)];
    const char* edge = !unicode ? " |" : label.empty() ? " │" : " ┤";
    lines.push_back(repeated(" ", margin - width_of(label)) + label + edge +
                    grid.row_text(row, unicode));
  }
  for (std::string& line : x_axis_lines(x, margin, unicode)) lines.push_back(std::move(line));
  if (plotted.size() == 1) return lines;
  const std::string indent = repeated(" ", margin + 2);
  lines.push_back(indent + legend.front());
  for (std::size_t n = 1; n < legend.size(); ++n) {
    if (width_of(lines.back() + "   " + legend[n]) <= terminal_width) {
      lines.back() += "   " + legend[n];
    } else {
      lines.push_back(indent + legend[n]);
    }
  }
  return lines;
}

}  // namespace crossq::io::render
