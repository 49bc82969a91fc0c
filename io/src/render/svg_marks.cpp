#include "render/svg_marks.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>

namespace crossq::io::render {
namespace {

struct Shades {
  const char* light;
  const char* dark;
};

/// In the order of Ink, and then the paper and the grid.
constexpr std::array<Shades, 10> palette = {{{"#0072b2", "#56b4e9"},
                                             {"#e69f00", "#f0b429"},
                                             {"#009e73", "#2fc79b"},
                                             {"#d55e00", "#ff7f50"},
                                             {"#cc79a7", "#e29cc4"},
                                             {"#56b4e9", "#c3e6fb"},
                                             {"#1c2128", "#e6e9ed"},
                                             {"#66707b", "#9ba5b0"},
                                             {paper_color, "#14181d"},
                                             {grid_color, "#2d343c"}}};

struct Pixel {
  double x;
  double y;
};
using Outline = std::vector<Pixel>;

std::string stroke_of(Ink ink, Dash dash, double width) {
  constexpr std::array<const char*, 4> patterns = {"", "8 4", "2 3", "9 3 2 3"};
  std::string text = fmt::format(R"(stroke="{}" stroke-width="{}")", color_of(ink), width);
  if (dash == Dash::solid) return text;
  return text + fmt::format(R"( stroke-dasharray="{}")", patterns[static_cast<std::size_t>(dash)]);
}

/// Keeps the first, highest, lowest and last corner in each column of pixels: the same picture,
/// in a size that does not grow with the data.
Outline thinned(const Outline& outline) {
  Outline kept;
  for (auto first = outline.begin(); first != outline.end();) {
    const auto end = std::find_if(first + 1, outline.end(), [&](const Pixel& pixel) {
      return std::floor(pixel.x) != std::floor(first->x);
    });
    const auto [top, bottom] =
        std::minmax_element(first, end, [](const Pixel& a, const Pixel& b) { return a.y < b.y; });
    for (const auto corner : {first, std::min(top, bottom), std::max(top, bottom), end - 1}) {
      const bool moved = kept.empty() || std::abs(kept.back().x - corner->x) > 0.05 ||
                         std::abs(kept.back().y - corner->y) > 0.05;
      if (moved) kept.push_back(*corner);
    }
    first = end;
  }
  return kept;
}

Outline outline_of(const Series& series, const std::vector<double>& y, std::size_t first,
                   std::size_t end, const Frame& frame) {
  Outline outline;
  for (std::size_t i = first; i < end; ++i) {
    const Pixel pixel{frame.across(series.x[i]), frame.down(y[i])};
    if (series.mark == Mark::steps && i > first) outline.push_back({pixel.x, outline.back().y});
    outline.push_back(pixel);
    if (pixel.x > frame.right() + 10) break;
  }
  return thinned(outline);
}

std::string path_of(const Outline& outline) {
  std::string path;
  std::string x;
  std::string y;
  for (const Pixel& pixel : outline) {
    const bool same_x = px(pixel.x) == x;
    const bool same_y = px(pixel.y) == y;
    x = px(pixel.x);
    y = px(pixel.y);
    if (same_x || same_y) {
      path += same_x ? "V" + y : "H" + x;
    } else {
      path += fmt::format("{}{} {}", path.empty() ? 'M' : 'L', x, y);
    }
  }
  // A lone point would not show.
  return outline.size() == 1 ? path + "m-2 0h4" : path;
}

/// Calls draw(first, end) for each unbroken run of points that are usable.
template <class Usable, class Draw>
void for_each_run(const Series& series, const Frame& frame, Usable usable, Draw draw) {
  std::size_t first = 0;
  for (std::size_t i = 0; i <= series.x.size(); ++i) {
    const bool placed =
        i < series.x.size() && std::isfinite(series.x[i]) && (!frame.x.log || series.x[i] > 0);
    if (placed && usable(i)) continue;
    if (i > first) draw(first, i);
    first = i + 1;
  }
}

bool has_span(const Series& series, std::size_t i) {
  return i < std::min(series.low.size(), series.high.size()) && !std::isnan(series.low[i]) &&
         !std::isnan(series.high[i]);
}

bool has_value(const Series& series, std::size_t i) {
  return i < series.y.size() && std::isfinite(series.y[i]) && std::isfinite(series.x[i]);
}

std::string band_element(const std::string& path, Ink ink) {
  if (path.empty()) return "";
  // The outline keeps a band in sight that is narrower than the curve on top of it.
  return fmt::format(
      R"(<path d="{0}" fill="{1}" fill-opacity=".3" stroke="{1}" stroke-opacity=".5"/>)"
      "\n",
      path, color_of(ink));
}

std::string line_element(const std::string& path, Ink ink, Dash dash, double width) {
  if (path.empty()) return "";
  return fmt::format("<path d=\"{}\" fill=\"none\" {}/>\n", path, stroke_of(ink, dash, width));
}

/// A line with a band is drawn broad, so that an exact curve on top of it leaves it visible.
double line_width(const Series& series) { return series.low.empty() ? 2 : 3.5; }

std::string draw_band(const Series& series, const Frame& frame) {
  std::string path;
  for_each_run(
      series, frame, [&](std::size_t i) { return has_span(series, i); },
      [&](std::size_t first, std::size_t end) {
        Outline outline = outline_of(series, series.high, first, end, frame);
        const Outline lower = outline_of(series, series.low, first, end, frame);
        outline.insert(outline.end(), lower.rbegin(), lower.rend());
        path += path_of(outline) + "Z";
      });
  return band_element(path, series.ink);
}

std::string draw_line(const Series& series, const Frame& frame) {
  std::string path;
  for_each_run(
      series, frame, [&](std::size_t i) { return has_value(series, i); },
      [&](std::size_t first, std::size_t end) {
        path += path_of(outline_of(series, series.y, first, end, frame));
      });
  return line_element(path, series.ink, series.dash, line_width(series));
}

std::string point_at(const Series& series, double x, double y) {
  const std::string paint = series.ringed
                                ? R"(r="7" fill="none" )" + stroke_of(series.ink, Dash::solid, 2)
                                : fmt::format(R"(r="3.2" fill="{}")", color_of(series.ink));
  return fmt::format("<circle cx=\"{}\" cy=\"{}\" {}/>\n", px(x), px(y), paint);
}

std::string upright_whisker(double x, double from, double to) {
  return fmt::format("M{} {}h6m-3 0V{}m-3 0h6", px(x - 3), px(from), px(to));
}

std::string draw_points(const Series& series, const Frame& frame, bool sideways) {
  std::string whiskers;
  std::string points;
  for (std::size_t i = 0; i < series.x.size(); ++i) {
    if (!has_value(series, i)) continue;
    const double x = frame.across(series.x[i]);
    const double y = frame.down(series.y[i]);
    points += point_at(series, x, y);
    if (!has_span(series, i)) continue;
    whiskers += sideways
                    ? fmt::format("M{} {}v8m0-4H{}m0-4v8", px(frame.across(series.low[i])),
                                  px(y - 4), px(frame.across(series.high[i])))
                    : upright_whisker(x, frame.down(series.low[i]), frame.down(series.high[i]));
  }
  return line_element(whiskers, series.ink, Dash::solid, 1.5) + points;
}

std::string bar_element(const std::string& path, Ink ink) {
  return fmt::format("<path d=\"{}\" fill=\"{}\"/>\n", path, color_of(ink));
}

/// Each bar starts `offset` pixels from its x.
std::string draw_bars(const Series& series, const Frame& frame, double offset, double width) {
  std::string path;
  for (std::size_t i = 0; i < series.x.size(); ++i) {
    if (!has_value(series, i) || series.y[i] == 0) continue;
    path += fmt::format("M{0} {1}V{2}h{3}V{1}Z", px(frame.across(series.x[i]) + offset),
                        px(frame.down(0)), px(frame.down(series.y[i])), px(width));
  }
  return bar_element(path, series.ink);
}

std::string draw_all_bars(const Chart& chart, const Frame& frame) {
  const auto is_bars = [](const Series& series) { return series.mark == Mark::bars; };
  const auto bars = static_cast<double>(std::ranges::count_if(chart.series, is_bars));
  const double room = frame.across(frame.x.low + bar_spacing(chart)) - frame.left;
  const double group = std::clamp(0.8 * room, 1.5 * bars, 36 * bars + 1);
  std::string svg;
  double offset = -group / 2;
  for (const Series& series : chart.series) {
    if (!is_bars(series)) continue;
    svg += draw_bars(series, frame, offset, group / bars);
    offset += group / bars;
  }
  return svg;
}

std::string draw_rule(const Rule& rule, const Frame& frame) {
  if (!std::isfinite(rule.at)) return "";
  const std::string path =
      rule.vertical
          ? fmt::format("M{} {}V{}", px(frame.across(rule.at)), px(frame.top), px(frame.bottom()))
          : fmt::format("M{} {}H{}", px(frame.left), px(frame.down(rule.at)), px(frame.right()));
  return line_element(path, rule.ink, rule.dash, rule.label.empty() ? 1 : 2);
}

}  // namespace

const char* color_of(Ink ink) { return palette[static_cast<std::size_t>(ink)].light; }

std::string dark_colors() {
  std::string css = "@media screen and (prefers-color-scheme:dark){";
  for (const auto& [light, dark] : palette) {
    css += fmt::format(R"(.crossq [fill="{0}"]{{fill:{1}}}.crossq [stroke="{0}"]{{stroke:{1}}})",
                       light, dark);
  }
  return css + "}";
}

std::string px(double value) { return fmt::format("{}", std::round(value * 10) / 10 + 0.0); }

std::string draw_data(const Chart& chart, const Frame& frame) {
  // A nested <svg> clips without an id, which could clash with another figure's in a page.
  constexpr double bleed = 8;
  std::string svg =
      fmt::format(R"(<svg x="{0}" y="{1}" width="{2}" height="{3}" viewBox="{0} {1} {2} {3}">)"
                  "\n",
                  px(frame.left - bleed), px(frame.top - bleed), px(frame.width + 2 * bleed),
                  px(frame.height + 1.5 * bleed));
  const auto is_curve = [](const Series& series) {
    return series.mark == Mark::line || series.mark == Mark::steps;
  };
  for (const Series& series : chart.series) svg += is_curve(series) ? draw_band(series, frame) : "";
  svg += draw_all_bars(chart, frame);
  for (const Series& series : chart.series) svg += is_curve(series) ? draw_line(series, frame) : "";
  for (const Rule& rule : chart.rules) svg += draw_rule(rule, frame);
  for (const Series& series : chart.series) {
    if (series.mark == Mark::points) svg += draw_points(series, frame, !chart.y.categories.empty());
  }
  return svg + "</svg>\n";
}

std::string draw_sample(const Series& series, double x, double y) {
  const std::string box = fmt::format("M{} {}h26v12h-26Z", px(x), px(y - 6));
  if (series.mark == Mark::bars) return bar_element(box, series.ink);
  if (series.mark == Mark::points) {
    const std::string whisker = series.low.empty() ? "" : upright_whisker(x + 13, y - 7, y + 7);
    return line_element(whisker, series.ink, Dash::solid, 1.5) + point_at(series, x + 13, y);
  }
  const std::string line = series.y.empty() ? "" : fmt::format("M{} {}h26", px(x), px(y));
  return band_element(series.low.empty() ? "" : box, series.ink) +
         line_element(line, series.ink, series.dash, line_width(series));
}

}  // namespace crossq::io::render
