#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>

namespace crossq::model {

/// A number as the user spelled it, since the spelling is part of a metric's name.
struct Level {
  std::string text;
  double value = 0;
};

/// The names of the metrics. Waits are those of admitted customers; lengths are time averages.
namespace metric {
inline constexpr const char* utilization = "utilization";
inline constexpr const char* wait_mean = "wait.mean";
inline constexpr const char* wait_sd = "wait.sd";
inline constexpr const char* wait_probability = "wait.probability";
inline constexpr const char* wait_mean_if_waiting = "wait.mean_if_waiting";
inline constexpr const char* sojourn_mean = "sojourn.mean";
inline constexpr const char* queue_length_mean = "queue_length.mean";
inline constexpr const char* system_size_mean = "system_size.mean";
/// The share of completions after which the server idles for a positive time.
inline constexpr const char* idle_probability = "idle.probability";
inline constexpr const char* idle_mean = "idle.mean";
/// Of the time between completions; a batch is one completion.
inline constexpr const char* interdeparture_cv = "interdeparture.cv";
inline constexpr const char* blocking_probability = "blocking.probability";
inline constexpr const char* batch_size_mean = "batch_size.mean";

inline std::string wait_tail(const Level& t) { return "wait.tail(" + t.text + ")"; }
inline std::string wait_quantile(const Level& p) { return "wait.quantile(" + p.text + ")"; }
}  // namespace metric

/// A metric's name taken apart.
struct MetricName {
  std::string name;
  std::optional<Level> tail;
  std::optional<Level> quantile;
};

/// Throws InputError, with a suggestion, if there is no such metric.
MetricName parse_metric(std::string_view text);

/// "At arrival" is what every arrival, lost or not, finds. "At departure" is the moment that a
/// service ends, without those who leave and before the server takes anyone: there the queue
/// length and the system size are one number, the state of the embedded chain.
enum class Distribution {
  wait,
  wait_if_waiting,
  sojourn,
  idle,
  interdeparture,
  batch_size,
  system_size,
  system_size_at_arrival,
  system_size_at_departure,
  queue_length,
  queue_length_at_arrival,
  queue_length_at_departure,
};

std::span<const Distribution> all_distributions();
std::string_view name(Distribution distribution);
/// Whether it is a law of a number of customers, not of a time.
bool is_count(Distribution distribution);
/// Throws InputError, with a suggestion, if there is no such distribution.
Distribution parse_distribution(std::string_view text);

}  // namespace crossq::model
