#include <fmt/format.h>

#include <algorithm>

#include "render/glyphs.hpp"
#include "render/labels.hpp"
#include "render/numbers.hpp"
#include "render/parts.hpp"

namespace crossq::io::render {
namespace {

using validation::PointStatus;
using validation::SweepPoint;
using validation::SweepResult;

/// A sweep shows trends; the CSV and the JSON hold every digit.
constexpr int sweep_digits = 6;

bool is_bound(const SweepResult& sweep, const std::string& name) {
  return std::ranges::any_of(sweep.points, [&](const SweepPoint& point) {
    return find_named(point.mean_bounds, name) != nullptr;
  });
}

/// A name's value and, beside it, its simulated estimate or a bound's relative error.
std::pair<Cell, Cell> value_cells(const SweepPoint& point, const std::string& name) {
  if (const auto* bound = find_named(point.mean_bounds, name)) {
    const auto& error = bound->relative_error;
    return {{number(bound->value, sweep_digits)}, {error ? signed_percent(*error) : ""}};
  }
  const auto* metric = find_named(point.metrics, name);
  if (metric == nullptr) return {};
  const Cell simulated = metric->simulated ? simulated_cell(*metric->simulated) : Cell{};
  if (const auto& exact = metric->analytic) {
    return {{rounded(exact->value, exact->error, sweep_digits)}, simulated};
  }
  return {simulated, {}};
}

Cell status_cell(const SweepResult& sweep, std::size_t index) {
  const SweepPoint& point = sweep.points[index];
  if (point.status == PointStatus::error) return {"error", Tone::bad};
  if (point.status == PointStatus::incomplete) return {"incomplete", Tone::doubtful};
  if (!sweep.minimum) return {};
  if (sweep.minimum->point == index) return {"best", Tone::good};
  return {std::ranges::count(sweep.minimum->ties, index) > 0 ? "tied" : ""};
}

/// Whether the load differs between the points without being one of the varied names.
bool load_is_news(const SweepResult& sweep) {
  std::string first;
  for (const SweepPoint& point : sweep.points) {
    if (!point.load) continue;
    const std::string load = number(*point.load);
    if (first.empty()) first = load;
    if (load != first) return find_named(sweep.axes, "load") == nullptr;
  }
  return false;
}

Table point_table(const SweepResult& sweep) {
  const std::vector<std::string> names = tabled_names(sweep);
  const bool with_load = load_is_news(sweep);
  Table table;
  for (const validation::Axis& axis : sweep.axes) {
    table.columns.push_back({axis.name, Column::Kind::key});
  }
  table.columns.push_back({"load"});
  for (const std::string& name : names) {
    table.columns.push_back({name});
    table.columns.push_back(
        {.title = is_bound(sweep, name) ? "off by" : "simulated", .beside_previous = true});
  }
  table.columns.push_back({"verdict", Column::Kind::word});
  // The closing sentence names the best point, and a terminal has little room.
  const bool only_best =
      sweep.minimum && sweep.minimum->ties.empty() &&
      std::ranges::all_of(sweep.points, [](const auto& p) { return p.status == PointStatus::ok; });
  table.columns.push_back({"note", Column::Kind::word, only_best});
  for (const SweepPoint& point : sweep.points) {
    std::vector<Cell> row;
    row.reserve(table.columns.size());
    for (const std::string& value : point.values) row.push_back({value});
    row.push_back({with_load && point.load ? number(*point.load) : ""});
    for (const std::string& name : names) {
      auto [value, beside] = value_cells(point, name);
      row.push_back(std::move(value));
      row.push_back(std::move(beside));
    }
    row.push_back(point.verdict ? verdict_cell(*point.verdict) : Cell{});
    row.push_back(status_cell(sweep, table.rows.size()));
    table.rows.push_back(std::move(row));
  }
  table.drop_empty_columns();
  return table;
}

/// Each message once, with the first point that gave it.
void add_point_messages(Section& section, const SweepResult& sweep) {
  constexpr std::size_t most_remarks = 3;
  constexpr std::size_t most_errors = 20;
  std::vector<std::pair<const SweepPoint*, std::int64_t>> messages;
  std::int64_t left_out = 0;
  for (const SweepPoint& point : sweep.points) {
    if (point.message.empty()) continue;
    const auto known = std::ranges::find_if(
        messages, [&](const auto& message) { return message.first->message == point.message; });
    if (known != messages.end()) {
      ++known->second;
    } else if (messages.size() <
               (point.status == PointStatus::error ? most_errors : most_remarks)) {
      messages.emplace_back(&point, 0);
    } else {
      ++left_out;
    }
  }
  for (const auto& [point, others] : messages) {
    const std::string more = others > 0 ? " and " + counted(others, "more point") : "";
    const Tone tone = point->status == PointStatus::error ? Tone::bad : Tone::doubtful;
    section.blocks.emplace_back(
        Paragraph{point->message, {point_name(sweep, *point) + more, tone}});
  }
  if (left_out == 0) return;
  section.blocks.emplace_back(
      Paragraph{fmt::format("--csv gives the messages of {}.", counted(left_out, "more point"))});
}

std::string minimum_sentence(const SweepResult& sweep) {
  const validation::Minimum& minimum = *sweep.minimum;
  const SweepPoint& best = sweep.points.at(minimum.point);
  const std::string cell = value_cells(best, minimum.metric).first.text;
  std::string text =
      fmt::format("{} is least at {}, where it is {}.", minimum.metric, point_name(sweep, best),
                  cell.empty() ? number(minimum.value, sweep_digits) : cell);
  if (minimum.ties.empty()) return text;
  return text + fmt::format(" The errors cannot tell it from {}.",
                            counted(std::ssize(minimum.ties), "other point"));
}

Paragraph sweep_outcome(const SweepResult& sweep) {
  std::vector<std::string> sentences;
  Cell lead;
  if (sweep.judgement) {
    lead = verdict_paragraph(*sweep.judgement).lead;
    sentences.push_back(sweep.judgement->reason);
  }
  if (sweep.interrupted) {
    if (lead.text.empty()) lead = {"Interrupted", Tone::doubtful};
    sentences.emplace_back("Only the points that were finished are listed.");
  }
  if (sweep.minimum) {
    if (lead.text.empty()) lead = {"Best", Tone::good};
    sentences.push_back(minimum_sentence(sweep));
  }
  const auto bad = std::ranges::count(sweep.points, PointStatus::error, &SweepPoint::status);
  const auto rough = std::ranges::count(sweep.points, PointStatus::incomplete, &SweepPoint::status);
  const std::string all = counted(std::ssize(sweep.points), "point");
  if (bad > 0) sentences.push_back(fmt::format("{} of {} gave an error.", count(bad), all));
  if (rough > 0)
    sentences.push_back(fmt::format("{} of {} fell short of the accuracy.", count(rough), all));
  if (lead.text.empty() && bad + rough > 0) lead = {"Incomplete", Tone::doubtful};
  if (sentences.empty()) sentences.push_back(fmt::format("{} computed, with no errors.", all));
  return {joined(sentences, " "), lead};
}

Facts sweep_facts(const SweepResult& sweep) {
  Facts facts;
  for (const auto& [name, text] : sweep.settings) facts.emplace_back(name, shortened(text, 200));
  if (sweep.confidence) {
    facts.emplace_back("intervals", percent(*sweep.confidence) + " confidence over the whole grid");
  }
  if (sweep.seed) facts.emplace_back("seed", std::to_string(*sweep.seed));
  return facts;
}

}  // namespace

std::vector<std::string> tabled_names(const SweepResult& sweep) {
  std::vector<std::string> names = sweep.shown;
  const auto add = [&names](const std::string& name) {
    if (std::ranges::find(names, name) == names.end()) names.push_back(name);
  };
  if (sweep.minimum) add(sweep.minimum->metric);
  if (!sweep.shown.empty()) return names;
  namespace metric = model::metric;
  add(metric::wait_mean);
  for (const SweepPoint& point : sweep.points) {
    for (const validation::MetricResult& result : point.metrics) {
      const std::string& name = result.name;
      // With estimates beside the values there is room for less.
      const bool usual =
          name == metric::blocking_probability ||
          (!sweep.seed && (name == metric::wait_probability || name == metric::batch_size_mean));
      if (usual || name.ends_with(')')) add(name);
    }
  }
  return names;
}

std::string point_name(const SweepResult& sweep, const SweepPoint& point) {
  std::vector<std::string> parts;
  parts.reserve(sweep.axes.size());
  for (std::size_t i = 0; i < sweep.axes.size(); ++i) {
    parts.push_back(sweep.axes[i].name + " = " + point.values[i]);
  }
  return joined(parts, ", ");
}

Document to_document(const SweepResult& sweep) {
  std::vector<std::string> names;
  names.reserve(sweep.axes.size());
  for (const validation::Axis& axis : sweep.axes) names.push_back(axis.name);
  Section points{"Points", {point_table(sweep)}};
  const auto& rows = std::get<Table>(points.blocks.front()).rows;
  const bool untrusted = std::ranges::any_of(rows, [](const std::vector<Cell>& row) {
    return std::ranges::any_of(row, [](const Cell& c) { return c.text.ends_with(untrusted_mark); });
  });
  if (untrusted) points.blocks.emplace_back(Paragraph{untrusted_note});
  add_point_messages(points, sweep);
  // A long table would push the figures out of sight, so they come first.
  return {"Sweep over " + joined(names, " and "),
          sweep_facts(sweep),
          sweep_outcome(sweep),
          {sweep_figures(sweep), std::move(points)},
          sweep.warnings,
          sweep.seed,
          true};
}

}  // namespace crossq::io::render
