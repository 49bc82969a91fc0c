#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>

#include "crossq/model/error.hpp"
#include "crossq/model/parse_law.hpp"
#include "render/glyphs.hpp"
#include "render/labels.hpp"
#include "render/numbers.hpp"
#include "render/parts.hpp"

namespace crossq::io::render {
namespace {

using validation::SweepPoint;
using validation::SweepResult;

constexpr std::size_t most_curves = 8;
constexpr std::size_t most_panels = 12;

/// The points that differ only along the x axis, from left to right.
struct Strand {
  std::string label;
  std::vector<double> x;
  std::vector<const SweepPoint*> points;
};

/// The strands of one figure.
struct Panel {
  std::string label;
  std::vector<Strand> strands;
};

struct SweepLayout {
  ChartAxis x;
  std::vector<Panel> panels;
};

/// None unless every value is a number.
std::optional<std::vector<double>> numbers_of(const validation::Axis& axis) {
  std::vector<double> numbers;
  try {
    for (const std::string& text : axis.values)
      numbers.push_back(model::parse_number(text, "value"));
  } catch (const model::InputError&) {
    return std::nullopt;
  }
  return numbers;
}

/// The axes in the order x, curves, panels: numbers before names for x, then the longer first,
/// then the later.
std::vector<std::size_t> axis_order(const SweepResult& sweep) {
  std::vector<std::size_t> order(sweep.axes.size());
  std::iota(order.rbegin(), order.rend(), 0);
  const auto size = [&](std::size_t i) { return sweep.axes[i].values.size(); };
  std::ranges::stable_sort(order, std::greater(), size);
  const auto numeric = std::ranges::find_if(
      order, [&](std::size_t i) { return size(i) > 1 && numbers_of(sweep.axes[i]); });
  if (numeric != order.end()) std::rotate(order.begin(), numeric, numeric + 1);
  return order;
}

/// Sets up the x axis, and gives the place of each value on it.
std::map<std::string, double> place_values(const validation::Axis& axis, ChartAxis& x) {
  x.label = axis.name;
  std::map<std::string, double> places;
  std::optional<std::vector<double>> numbers = numbers_of(axis);
  for (std::size_t i = 0; i < axis.values.size(); ++i) {
    places.emplace(axis.values[i], numbers ? (*numbers)[i] : static_cast<double>(i));
  }
  if (!numbers || numbers->empty()) {
    x.categories = axis.values;
    return places;
  }
  std::ranges::sort(*numbers);
  const double middle = (*numbers)[(numbers->size() - 1) / 2];
  x.log = numbers->size() > 2 && numbers->front() > 0 && numbers->back() > 8 * middle;
  x.whole = std::ranges::all_of(*numbers, [](double value) { return value == std::round(value); });
  return places;
}

/// The entry with this label, made if there is none yet.
template <class Labelled>
Labelled& entry_for(std::vector<Labelled>& list, const std::string& label) {
  if (!list.empty() && list.back().label == label) return list.back();
  const auto found = std::ranges::find(list, label, &Labelled::label);
  return found != list.end() ? *found : list.emplace_back(Labelled{label});
}

std::vector<Panel> split_crowded(std::vector<Panel> panels) {
  std::vector<Panel> split;
  for (Panel& panel : panels) {
    const std::size_t size = panel.strands.size();
    const std::size_t parts = (size + most_curves - 1) / most_curves;
    const std::size_t each = (size + parts - 1) / parts;
    for (std::size_t i = 0; i < size; ++i) {
      if (i % each == 0) split.push_back({panel.label});
      split.back().strands.push_back(std::move(panel.strands[i]));
    }
  }
  return split;
}

SweepLayout layout_of(const SweepResult& sweep) {
  const std::vector<std::size_t> order = axis_order(sweep);
  SweepLayout layout;
  const std::map<std::string, double> places = place_values(sweep.axes[order.front()], layout.x);
  const auto place = [&](const SweepPoint* point) { return places.at(point->values[order[0]]); };
  for (const SweepPoint& point : sweep.points) {
    std::vector<std::string> labels;
    for (std::size_t i = 1; i < order.size(); ++i) {
      labels.push_back(sweep.axes[order[i]].name + " = " + point.values[order[i]]);
    }
    const std::string strand = labels.empty() ? "" : labels.front();
    if (!labels.empty()) labels.erase(labels.begin());
    entry_for(entry_for(layout.panels, joined(labels, ", ")).strands, strand)
        .points.push_back(&point);
  }
  for (Panel& panel : layout.panels) {
    for (Strand& strand : panel.strands) {
      std::ranges::stable_sort(strand.points, {}, place);
      for (const SweepPoint* point : strand.points) strand.x.push_back(place(point));
    }
  }
  layout.panels = split_crowded(std::move(layout.panels));
  return layout;
}

/// NaN where the point has no such value.
double computed_value(const SweepPoint& point, const std::string& name) {
  if (const auto* bound = find_named(point.mean_bounds, name)) return bound->value;
  const auto* metric = find_named(point.metrics, name);
  return metric != nullptr && metric->analytic ? metric->analytic->value : std::nan("");
}

bool has_values(const Series& series) {
  return std::ranges::any_of(series.y, [](double y) { return std::isfinite(y); });
}

/// The n-th curve of a chart, with dots on it where they are few or would stand alone.
template <class Height>
void add_curve(Chart& chart, const Strand& strand, const std::string& label, std::size_t n,
               bool dotted, Height height) {
  Series curve{label, Mark::line, nth_ink(n), nth_dash(n), strand.x};
  for (const SweepPoint* point : strand.points) curve.y.push_back(height(*point));
  if (!has_values(curve)) return;
  const bool named = !chart.x.categories.empty();
  if (!named) chart.series.push_back(curve);
  curve.mark = Mark::points;
  if (named || (dotted && strand.x.size() <= 40)) chart.series.push_back(std::move(curve));
}

void add_estimates(Chart& chart, const Strand& strand, const std::string& name,
                   const std::string& label, Ink ink) {
  Series estimates{label, Mark::points, ink};
  for (std::size_t i = 0; i < strand.x.size(); ++i) {
    const auto* metric = find_named(strand.points[i]->metrics, name);
    if (metric == nullptr || !metric->simulated) continue;
    estimates.x.push_back(strand.x[i]);
    estimates.y.push_back(metric->simulated->value);
    estimates.low.push_back(metric->simulated->low);
    estimates.high.push_back(metric->simulated->high);
  }
  if (has_values(estimates)) chart.series.push_back(std::move(estimates));
}

void mark_minimum(Chart& chart, const SweepResult& sweep, const Strand& strand) {
  const SweepPoint& best = sweep.points.at(sweep.minimum->point);
  const auto found = std::ranges::find(strand.points, &best);
  if (found == strand.points.end()) return;
  chart.series.push_back({.label = "least, at " + point_name(sweep, best),
                          .mark = Mark::points,
                          .ink = Ink::black,
                          .x = {strand.x[static_cast<std::size_t>(found - strand.points.begin())]},
                          .y = {sweep.minimum->value},
                          .ringed = true});
}

/// A log axis for positive values that span several decades; else one from zero, unless that
/// would flatten the curves.
void choose_y_axis(Chart& chart) {
  std::vector<double> values;
  for (const Series& series : chart.series) {
    std::ranges::copy_if(series.y, std::back_inserter(values),
                         [](double y) { return std::isfinite(y); });
  }
  if (values.empty()) return;
  const auto [least, most] = std::ranges::minmax(values);
  chart.y.log = least > 0 && most > 200 * least;
  chart.y.from_zero = least < most / 2;
  if (chart.y.log) chart.caption += " The vertical axis is logarithmic.";
}

Chart empty_chart(const SweepLayout& layout, const Panel& panel, const std::string& name,
                  const std::string& subject) {
  const std::string where = panel.label.empty() ? "" : ", at " + panel.label;
  return {panel.label.empty() ? name : name + " " + panel.label,
          capitalized(subject) + " against " + layout.x.label + where, "", layout.x};
}

Chart metric_chart(const SweepResult& sweep, const SweepLayout& layout, const Panel& panel,
                   const std::string& name) {
  Chart chart = empty_chart(layout, panel, name, meaning(name));
  chart.y.label = metric_axis(name, "");
  chart.caption = name + " at each point of the sweep.";
  if (sweep.seed) chart.caption += " Lines are analytic; dots with whiskers are simulated.";
  for (std::size_t n = 0; n < panel.strands.size(); ++n) {
    const Strand& strand = panel.strands[n];
    const bool alone = strand.label.empty();
    add_curve(chart, strand, alone ? "analytic" : strand.label, n, !sweep.seed,
              [&](const SweepPoint& point) { return computed_value(point, name); });
    add_estimates(chart, strand, name, alone ? "simulated" : strand.label,
                  alone ? Ink::orange : nth_ink(n));
  }
  if (sweep.minimum && sweep.minimum->metric == name) {
    for (const Strand& strand : panel.strands) mark_minimum(chart, sweep, strand);
  }
  choose_y_axis(chart);
  return chart;
}

/// The bounds beside the exact mean wait, and their relative errors.
std::vector<Chart> bound_charts(const SweepLayout& layout, const Panel& panel,
                                const std::vector<std::string>& bounds) {
  const Strand& strand = panel.strands.front();
  Chart values = empty_chart(layout, panel, "bounds", "the mean wait and its bounds");
  values.y.label = metric_axis(model::metric::wait_mean, "");
  values.caption = "The exact mean wait beside the formulas that stand in for it.";
  Chart errors = empty_chart(layout, panel, "bound_errors", "relative errors");
  errors.y.label = "relative error (%)";
  errors.caption = "By how much each formula exceeds the exact mean wait.";
  errors.rules.push_back({"", 0, false, Ink::grey, Dash::solid});
  add_curve(values, strand, "exact", 0, true, [](const SweepPoint& point) {
    return computed_value(point, model::metric::wait_mean);
  });
  for (std::size_t n = 0; n < bounds.size(); ++n) {
    add_curve(values, strand, meaning(bounds[n]), n + 1, false,
              [&](const SweepPoint& point) { return computed_value(point, bounds[n]); });
    add_curve(errors, strand, meaning(bounds[n]), n + 1, false, [&](const SweepPoint& point) {
      const auto* bound = find_named(point.mean_bounds, bounds[n]);
      return 100 * (bound != nullptr ? bound->relative_error : std::nullopt).value_or(std::nan(""));
    });
  }
  choose_y_axis(values);
  return {std::move(values), std::move(errors)};
}

/// The metrics and the bounds to draw: those chosen, or else all that one figure each can show.
std::pair<std::vector<std::string>, std::vector<std::string>> drawn_names(const SweepResult& sweep,
                                                                          bool one_panel) {
  std::vector<std::string> metrics = tabled_names(sweep);
  std::vector<std::string> bounds;
  const bool all = sweep.shown.empty() && one_panel;
  for (const SweepPoint& point : sweep.points) {
    for (const validation::MetricResult& metric : point.metrics) {
      if (all && std::ranges::count(metrics, metric.name) == 0) metrics.push_back(metric.name);
    }
    for (const validation::BoundResult& bound : point.mean_bounds) {
      const bool chosen = std::erase(metrics, bound.name) > 0 || (all && sweep.axes.size() == 1);
      if (chosen && std::ranges::count(bounds, bound.name) == 0) bounds.push_back(bound.name);
    }
  }
  return {metrics, bounds};
}

}  // namespace

Section sweep_figures(const SweepResult& sweep) {
  Section section{"Figures"};
  if (sweep.axes.empty() || sweep.points.empty()) return section;
  const SweepLayout layout = layout_of(sweep);
  const auto [metrics, bounds] = drawn_names(sweep, layout.panels.size() == 1);
  const auto add = [&](Chart chart) {
    if (chart.series.empty()) return;
    chart.in_terminal =
        section.blocks.empty() && layout.panels.size() == 1 && layout.x.categories.empty();
    section.blocks.emplace_back(std::move(chart));
  };
  const std::size_t panels = std::min(layout.panels.size(), most_panels);
  for (const std::string& name : metrics) {
    for (std::size_t i = 0; i < panels; ++i)
      add(metric_chart(sweep, layout, layout.panels[i], name));
  }
  std::size_t strands = 0;
  for (const Panel& panel : layout.panels) {
    for (const Strand& strand : panel.strands) {
      if (bounds.empty() || ++strands > most_panels) continue;
      std::vector<std::string> labels = {strand.label, panel.label};
      std::erase(labels, "");
      const Panel alone{joined(labels, ", "), {strand}};
      for (Chart& chart : bound_charts(layout, alone, bounds)) add(std::move(chart));
    }
  }
  const bool cut = std::max(layout.panels.size(), bounds.empty() ? 0 : strands) > most_panels;
  if (cut && !section.blocks.empty()) {
    std::get<Chart>(section.blocks.front()).caption +=
        fmt::format(" The figures show the first {} slices of the grid; the table has every point.",
                    most_panels);
  }
  return section;
}

}  // namespace crossq::io::render
