#include <cmath>

#include "crossq/io/json.hpp"
#include "export/json_parts.hpp"
#include "export/saved_sweep.hpp"

namespace crossq::io {
namespace json {
namespace {

/// A number where the text is one.
Json of_axis_value(const std::string& text) {
  const bool looks_numeric = text.find_first_not_of("0123456789.eE+-") == std::string::npos;
  const Json parsed = looks_numeric ? Json::parse(text, nullptr, false) : Json();
  return parsed.is_number() ? parsed : Json(text);
}

Json of_values(const std::vector<validation::Axis>& axes, const validation::SweepPoint& point) {
  Json object = Json::object();
  for (std::size_t i = 0; i < axes.size(); ++i)
    object[axes[i].name] = of_axis_value(point.values[i]);
  return object;
}

Json of_point(const std::vector<validation::Axis>& axes, const validation::SweepPoint& point) {
  Json object = {{"index", point.index},
                 {"values", of_values(axes, point)},
                 {"status", status_name(point.status)}};
  put_if_any(object, "message", point.message);
  put(object, "load", point.load);
  put_if_any(object, "metrics", of_metrics(point.metrics));
  put_mean_bounds(object, point.mean_bounds);
  if (point.verdict) object["verdict"] = name(*point.verdict);
  return object;
}

validation::SweepPoint point_from(const Json& object) {
  validation::SweepPoint point{.index = object.at("index").get<std::size_t>(),
                               .status = status_named(object.value("status", "")),
                               .message = object.value("message", "")};
  const auto number = [](const Json& value) {
    return value.is_null() ? HUGE_VAL : value.get<double>();
  };
  if (object.contains("load")) point.load = number(object.at("load"));
  if (object.contains("verdict")) point.verdict = verdict_named(object.value("verdict", ""));
  const Json metrics = object.value("metrics", Json::object());
  for (const auto& metric : metrics.items()) {
    point.metrics.push_back(metric_from(metric.key(), metric.value()));
  }
  const Json bounds = object.value("bounds", Json::object());
  const Json errors = object.value("bound_errors", Json::object());
  for (const auto& bound : bounds.items()) {
    if (bound.value().is_string()) continue;
    point.mean_bounds.push_back({bound.key(), number(bound.value())});
    if (errors.contains(bound.key())) {
      point.mean_bounds.back().relative_error = number(errors.at(bound.key()));
    }
  }
  return point;
}

Json of_minimum(const validation::SweepResult& sweep) {
  const validation::Minimum& minimum = *sweep.minimum;
  Json object = {{"metric", minimum.metric},
                 {"value", minimum.value},
                 {"index", sweep.points[minimum.point].index},
                 {"values", of_values(sweep.axes, sweep.points[minimum.point])},
                 {"ties", Json::array()}};
  for (const std::size_t tie : minimum.ties) object["ties"].push_back(sweep.points[tie].index);
  return object;
}

}  // namespace
}  // namespace json

std::string to_json(const validation::SweepResult& sweep) {
  using json::Json;
  Json document = json::heading("sweep");
  document["id"] = sweep.id;
  for (const auto& [name, text] : sweep.settings) document["settings"][name] = text;
  for (const validation::Axis& axis : sweep.axes) {
    Json& values = document["axes"][axis.name];
    for (const std::string& text : axis.values) values.push_back(json::of_axis_value(text));
  }
  if (sweep.seed) document["run"]["seed"] = *sweep.seed;
  if (sweep.confidence) document["run"]["confidence"] = *sweep.confidence;
  document["points"] = Json::array();
  for (const auto& point : sweep.points) {
    document["points"].push_back(json::of_point(sweep.axes, point));
  }
  if (sweep.minimum) document["minimum"] = json::of_minimum(sweep);
  json::put_judgement(document, sweep.judgement);
  document["complete"] = !sweep.interrupted;
  document["warnings"] = sweep.warnings;
  return json::dumped(document);
}

SavedSweep read_sweep_json(std::string_view text) {
  try {
    const auto document = json::Json::parse(text);
    SavedSweep saved{document.at("id").get<std::string>()};
    for (const auto& point : document.at("points")) saved.points.push_back(json::point_from(point));
    return saved;
  } catch (const nlohmann::json::exception&) {
    return {};
  }
}

}  // namespace crossq::io
