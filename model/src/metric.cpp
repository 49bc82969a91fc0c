#include "crossq/model/metric.hpp"

#include <algorithm>
#include <array>

#include "crossq/model/parse_law.hpp"
#include "crossq/model/query.hpp"
#include "crossq/model/text.hpp"
#include "family_math.hpp"

namespace crossq::model {
namespace {

/// In the order of the enumeration.
constexpr std::array<std::string_view, 12> distribution_names = {
    "wait",         "wait_if_waiting",         "sojourn",
    "idle",         "interdeparture",          "batch_size",
    "system_size",  "system_size_at_arrival",  "system_size_at_departure",
    "queue_length", "queue_length_at_arrival", "queue_length_at_departure"};

std::optional<Level> argument_of(std::string_view text, std::string_view function) {
  if (!text.starts_with(function) || !text.ends_with(')')) return std::nullopt;
  const auto inside = trimmed(text.substr(function.size(), text.size() - function.size() - 1));
  return Level{std::string(inside), parse_number(inside, "the argument of " + in_quotes(text))};
}

}  // namespace

MetricName parse_metric(std::string_view text) {
  text = trimmed(text);
  if (const auto t = argument_of(text, "wait.tail(")) return {metric::wait_tail(*t), t, {}};
  if (const auto p = argument_of(text, "wait.quantile(")) return {metric::wait_quantile(*p), {}, p};
  Queue has_every_metric;
  has_every_metric.room = 1;
  std::vector<std::string> names = metric_names(has_every_metric, {});
  if (std::count(names.begin(), names.end(), text) > 0) return {std::string(text)};
  names.insert(names.end(), {"wait.tail(T)", "wait.quantile(P)"});
  throw InputError(fmt::format("unknown metric {}; {}", in_quotes(text), suggest(text, names)));
}

std::span<const Distribution> all_distributions() {
  static constexpr auto all = [] {
    std::array<Distribution, distribution_names.size()> list{};
    for (std::size_t i = 0; i < list.size(); ++i) list[i] = static_cast<Distribution>(i);
    return list;
  }();
  return all;
}

std::string_view name(Distribution distribution) {
  return distribution_names.at(static_cast<std::size_t>(distribution));
}

bool is_count(Distribution distribution) { return distribution >= Distribution::batch_size; }

Distribution parse_distribution(std::string_view text) {
  for (const Distribution distribution : all_distributions()) {
    if (name(distribution) == trimmed(text)) return distribution;
  }
  throw InputError(
      fmt::format("unknown distribution {}; {}", in_quotes(text),
                  suggest(text, {distribution_names.begin(), distribution_names.end()})));
}

}  // namespace crossq::model
