#pragma once

#include <nlohmann/json.hpp>

#include "crossq/validation/result.hpp"

namespace crossq::io::json {

using Json = nlohmann::ordered_json;

/// The keys that open every result.
Json heading(std::string_view command);
/// Indented, with each list of numbers on one line. Values that are not finite become null.
std::string dumped(const Json& document);

Json of_model(const validation::ModelSummary& model);
Json of_metrics(const std::vector<validation::MetricResult>& metrics);
validation::MetricResult metric_from(const std::string& name, const Json& metric);
void put_judgement(Json& object, const std::optional<validation::Judgement>& judgement);
void put_mean_bounds(Json& object, const std::vector<validation::BoundResult>& bounds);

template <class T>
void put(Json& object, const char* key, const std::optional<T>& value) {
  if (value) object[key] = *value;
}

template <class List>
void put_if_any(Json& object, const char* key, const List& list) {
  if (!list.empty()) object[key] = list;
}

}  // namespace crossq::io::json
