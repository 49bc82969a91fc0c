#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "render/chart.hpp"
#include "render/glyphs.hpp"
#include "render/svg_marks.hpp"

namespace crossq::io::render {
namespace {

constexpr double figure_width = 720;
constexpr double figure_margin = 16;
/// Generous for 14-pixel type in any of the usual fonts, since SVG cannot measure text.
constexpr double letter_width = 7.6;
constexpr int longest_tick_label = 34;

double text_width(const std::string& text) { return letter_width * width_of(text); }

std::string text_element(double x, double y, const std::string& markup, std::string_view more) {
  return fmt::format("<text x=\"{}\" y=\"{}\"{}>{}</text>\n", px(x), px(y), more, markup);
}

/// On a log axis, 1e-6 becomes a power of ten.
std::string tick_markup(const Tick& tick, bool log, int width) {
  if (!log || tick.label.find('e') != 1) return escaped(shortened(tick.label, width));
  const bool negative = tick.label[2] == '-';
  const std::string factor = tick.label[0] == '1' ? "" : escaped(tick.label.substr(0, 1)) + "×";
  return fmt::format(R"({}10<tspan dy="-6" font-size="11">{}{}</tspan>)", factor,
                     negative ? "−" : "", tick.label.substr(negative ? 3 : 2));
}

struct LegendEntry {
  std::string label;
  std::vector<Series> samples;
};

std::vector<LegendEntry> legend_of(const Chart& chart) {
  std::vector<LegendEntry> entries;
  const auto add = [&entries](const std::string& label, Series sample) {
    if (label.empty()) return;
    auto entry = std::ranges::find(entries, label, &LegendEntry::label);
    if (entry == entries.end()) entry = entries.insert(entry, {label, {}});
    entry->samples.push_back(std::move(sample));
  };
  const auto stub = [](const std::vector<double>& values) {
    return std::vector<double>(values.empty() ? 0 : 1);
  };
  for (const Series& s : chart.series) {
    add(s.label, {"", s.mark, s.ink, s.dash, {}, stub(s.y), stub(s.low), {}, true, s.ringed});
  }
  for (const Rule& rule : chart.rules) {
    add(rule.label, {.ink = rule.ink, .dash = rule.dash, .y = {0}});
  }
  return entries;
}

/// Draws the title and the legend, and moves y below them.
std::string draw_head(const Chart& chart, double& y) {
  std::string svg;
  for (const std::string& line : wrapped(shortened(chart.title, 140), 72)) {
    y += 21;
    svg += text_element(figure_margin, y, escaped(line), R"( font-size="16" font-weight="600")");
  }
  double x = figure_width;
  for (const LegendEntry& entry : legend_of(chart)) {
    const std::string label = shortened(entry.label, 80);
    if (x + 32 + text_width(label) > figure_width - figure_margin / 2) {
      x = figure_margin;
      y += 23;
    }
    for (const Series& sample : entry.samples) svg += draw_sample(sample, x, y - 5);
    svg += text_element(x + 32, y, escaped(label), "");
    x += 32 + text_width(label) + 14;
  }
  return svg;
}

double widest_label(const Scale& scale) {
  double widest = 0;
  for (const Tick& tick : scale.ticks) {
    widest = std::max(widest, text_width(shortened(tick.label, longest_tick_label)));
  }
  return widest;
}

Frame frame_of(const Chart& chart, double top) {
  Frame frame{x_scale(chart, 8)};
  if (widest_label(frame.x) > 60) frame.x = x_scale(chart, 5);
  frame.y = y_scale(chart, frame.x, 5);
  frame.left = std::round(widest_label(frame.y) + (chart.y.label.empty() ? 26 : 50));
  frame.top = top;
  frame.width = figure_width - frame.left - std::clamp(widest_label(frame.x) / 2 + 4, 24., 50.);
  const auto rows = static_cast<double>(chart.y.categories.size());
  frame.height = rows > 0 ? 30 * rows : 270;
  return frame;
}

std::string draw_axes(const Chart& chart, const Frame& frame) {
  std::string grid;
  std::string labels;
  // Names on the x axis share its width; if there are too many, only some are written.
  const std::size_t names = chart.x.categories.size();
  const std::size_t stride = names / 13 + 1;
  const double room = frame.width * static_cast<double>(stride) / static_cast<double>(names + 1);
  for (std::size_t i = 0; i < frame.x.ticks.size(); i += stride) {
    const Tick& tick = frame.x.ticks[i];
    const double x = frame.across(tick.value);
    grid += fmt::format("M{} {}V{}", px(x), px(frame.top), px(frame.bottom()));
    labels += text_element(x, frame.bottom() + 21,
                           tick_markup(tick, frame.x.log, static_cast<int>(room / letter_width)),
                           R"( text-anchor="middle")");
  }
  for (const Tick& tick : frame.y.ticks) {
    const double y = frame.down(tick.value);
    grid += fmt::format("M{} {}H{}", px(frame.left), px(y), px(frame.right()));
    labels +=
        text_element(frame.left - 10, y + 5, tick_markup(tick, frame.y.log, longest_tick_label),
                     R"( text-anchor="end")");
  }
  labels += text_element(frame.left + frame.width / 2, frame.bottom() + 44,
                         escaped(shortened(chart.x.label, 70)), R"( text-anchor="middle")");
  labels += text_element(-frame.top - frame.height / 2, 26, escaped(shortened(chart.y.label, 50)),
                         R"svg( text-anchor="middle" transform="rotate(-90)")svg");
  return fmt::format(
      "<path d=\"{}\" fill=\"none\" stroke=\"{}\"/>\n"
      "<path d=\"M{} {}V{}H{}\" fill=\"none\" stroke=\"{}\"/>\n{}",
      grid, grid_color, px(frame.left), px(frame.top), px(frame.bottom()), px(frame.right()),
      color_of(Ink::grey), labels);
}

}  // namespace

std::string to_svg(const Chart& chart) {
  double y = 6;
  const std::string head = draw_head(chart, y);
  const Frame frame = frame_of(chart, y + 20);
  return fmt::format(
      R"(<svg xmlns="http://www.w3.org/2000/svg" class="crossq" role="img" width="{0}" )"
      R"(height="{1}" viewBox="0 0 {0} {1}" font-family="Helvetica,Arial,sans-serif" )"
      R"(font-size="14" stroke-linejoin="round">
<title>{2}</title>
<desc>{3}</desc>
<style>{4}</style>
<rect width="{0}" height="{1}" rx="6" fill="{5}"/>
<g fill="{6}">
{7}{8}</g>
{9}</svg>
)",
      px(figure_width), px(frame.bottom() + 56), escaped(chart.title), escaped(chart.caption),
      dark_colors(), paper_color, color_of(Ink::black), head, draw_axes(chart, frame),
      draw_data(chart, frame));
}

}  // namespace crossq::io::render
