#include "export/json_parts.hpp"

#include <algorithm>
#include <cmath>

#include "crossq/io/json.hpp"
#include "export/saved_sweep.hpp"

namespace crossq::io::json {
namespace {

// Only ASCII goes out, so users' text can do nothing to a terminal.
std::string on_one_line(const Json& value) {
  return value.dump(-1, ' ', true, Json::error_handler_t::replace);
}

void dump_into(std::string& text, const Json& value, std::size_t depth) {
  const auto is_number = [](const Json& item) { return item.is_number() || item.is_null(); };
  if (!value.is_structured() || value.empty() ||
      (value.is_array() && std::all_of(value.begin(), value.end(), is_number))) {
    text += on_one_line(value);
    return;
  }
  text += value.is_object() ? '{' : '[';
  for (auto item = value.begin(); item != value.end(); ++item) {
    text.append(item == value.begin() ? "\n" : ",\n").append(2 * depth + 2, ' ');
    if (value.is_object()) text.append(on_one_line(item.key())).append(": ");
    dump_into(text, *item, depth + 1);
  }
  text.append("\n").append(2 * depth, ' ') += value.is_object() ? '}' : ']';
}

/// {"value": …}, with a note wherever the value has to be null.
Json of_number(double value, const std::string& note = {}) {
  Json object = {{"value", value}};
  if (std::isinf(value)) object["infinite"] = true;
  if (!std::isfinite(value)) object["note"] = std::isinf(value) ? "infinite" : "undefined";
  put_if_any(object, "note", note);
  return object;
}

double number_from(const Json& object, const char* key, double if_null) {
  const Json& value = object.at(key);
  return value.is_null() ? if_null : value.get<double>();
}

double value_from(const Json& object) {
  return number_from(object, "value", object.contains("infinite") ? HUGE_VAL : std::nan(""));
}

Json of_metric(const validation::MetricResult& metric) {
  Json object = Json::object();
  if (const auto& value = metric.analytic) {
    object["analytic"] = of_number(value->value, value->note);
    object["analytic"]["error"] = value->error;
  }
  if (const auto& interval = metric.simulated) {
    Json& simulated = object["simulated"] = of_number(interval->value, interval->note);
    simulated["low"] = interval->low;
    simulated["high"] = interval->high;
    simulated["trusted"] = interval->trusted;
  }
  if (metric.replayed) object["replayed"] = of_number(*metric.replayed);
  if (metric.observed) object["observed"] = of_number(*metric.observed);
  put_judgement(object, metric.judgement);
  return object;
}

}  // namespace

Json heading(std::string_view command) {
  return {{"format", json_format}, {"version", CROSSQ_VERSION}, {"command", command}};
}

std::string dumped(const Json& document) {
  std::string text;
  dump_into(text, document, 0);
  return text + '\n';
}

Json of_model(const validation::ModelSummary& model) {
  Json object = {{"notation", model.notation},   {"load", model.load},
                 {"arrival", model.arrival},     {"service", model.service},
                 {"threshold", model.threshold}, {"batch", model.batch}};
  put(object, "room", model.room);
  put_if_any(object, "time_unit", model.time_unit);
  put_if_any(object, "start", model.start);
  return object;
}

Json of_metrics(const std::vector<validation::MetricResult>& metrics) {
  Json object = Json::object();
  for (const auto& metric : metrics) object[metric.name] = of_metric(metric);
  return object;
}

validation::MetricResult metric_from(const std::string& name, const Json& metric) {
  validation::MetricResult result{name};
  if (const auto part = metric.find("analytic"); part != metric.end()) {
    result.analytic = {value_from(*part), number_from(*part, "error", HUGE_VAL),
                       part->value("note", "")};
  }
  if (const auto part = metric.find("simulated"); part != metric.end()) {
    const double low = number_from(*part, "low", std::nan(""));
    result.simulated = {value_from(*part), low,
                        number_from(*part, "high", std::isnan(low) ? low : HUGE_VAL),
                        part->value("trusted", true), part->value("note", "")};
  }
  if (metric.contains("replayed")) result.replayed = value_from(metric.at("replayed"));
  if (metric.contains("observed")) result.observed = value_from(metric.at("observed"));
  if (metric.contains("verdict")) {
    result.judgement = {verdict_named(metric.value("verdict", "")), metric.value("reason", "")};
  }
  return result;
}

void put_judgement(Json& object, const std::optional<validation::Judgement>& judgement) {
  if (!judgement) return;
  object["verdict"] = name(judgement->verdict);
  put_if_any(object, "reason", judgement->reason);
}

void put_mean_bounds(Json& object, const std::vector<validation::BoundResult>& bounds) {
  for (const auto& bound : bounds) {
    object["bounds"][bound.name] = bound.value;
    if (bound.relative_error) object["bound_errors"][bound.name] = *bound.relative_error;
  }
  if (std::ranges::any_of(bounds, [](const auto& bound) { return std::isinf(bound.value); })) {
    object["bounds"]["note"] = "a null bound is infinite, because a variance is";
  }
}

}  // namespace crossq::io::json
