#include "render/labels.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>

namespace crossq::io::render {
namespace {

enum class Unit { none, time, customers };

struct MetricLabel {
  std::string meaning;
  Unit unit = Unit::none;
};

MetricLabel metric_label(std::string_view name) {
  static const std::map<std::string_view, MetricLabel> labels = {
      {"utilization", {"share of time busy"}},
      {"wait.mean", {"mean wait", Unit::time}},
      {"wait.sd", {"standard deviation of the wait", Unit::time}},
      {"wait.probability", {"probability of waiting"}},
      {"wait.mean_if_waiting", {"mean wait of those who wait", Unit::time}},
      {"sojourn.mean", {"mean time in the system", Unit::time}},
      {"queue_length.mean", {"mean queue length", Unit::customers}},
      {"system_size.mean", {"mean system size", Unit::customers}},
      {"system_size_at_arrival.mean", {"mean size at arrival", Unit::customers}},
      {"system_size_at_departure.mean", {"mean size at departure", Unit::customers}},
      {"queue_length_at_departure.mean", {"mean queue at departure", Unit::customers}},
      {"idle.probability", {"probability of idling after a service"}},
      {"idle.mean", {"mean idle time", Unit::time}},
      {"interdeparture.cv", {"cv of the time between departures"}},
      {"blocking.probability", {"probability of being turned away"}},
      {"batch_size.mean", {"mean batch size", Unit::customers}},
      {"kingman_approximation", {"Kingman's approximation", Unit::time}},
      {"kingman_upper", {"Kingman's upper bound", Unit::time}},
      {"daley_upper", {"Daley's upper bound", Unit::time}},
      {"exponential_lower", {"exponential lower bound", Unit::time}},
      {"exponential_upper", {"exponential upper bound", Unit::time}}};
  if (const auto found = labels.find(name); found != labels.end()) return found->second;
  const std::size_t open = name.find('(');
  if (open != std::string_view::npos && name.ends_with(')')) {
    const std::string_view level = name.substr(open + 1, name.size() - open - 2);
    if (name.starts_with("wait.tail("))
      return {fmt::format("probability of a wait over {}", level)};
    if (name.starts_with("wait.quantile(")) {
      return {fmt::format("{} quantile of the wait", level), Unit::time};
    }
  }
  return {std::string(name)};
}

}  // namespace

std::string meaning(std::string_view name) { return metric_label(name).meaning; }

std::string metric_axis(std::string_view name, const std::string& time_unit) {
  const auto [text, unit] = metric_label(name);
  if (unit == Unit::time)
    return with_time_unit(name == "wait.sd" ? "sd of the wait" : text, time_unit);
  return unit == Unit::customers ? text + " (customers)" : text;
}

std::string with_time_unit(std::string_view what, const std::string& time_unit) {
  return fmt::format("{} ({})", what, time_unit.empty() ? "time units" : time_unit);
}

std::string in_unit(const std::string& figure, const std::string& time_unit) {
  return time_unit.empty() ? figure : figure + " " + time_unit;
}

LawLabel law_label(std::string_view distribution) {
  static const std::map<std::string_view, LawLabel> labels = {
      {"wait", {"wait", "W"}},
      {"wait_if_waiting", {"wait of those who wait", "W", " | W > 0"}},
      {"sojourn", {"time in the system", "T"}},
      {"idle", {"idle time", "I"}},
      {"interdeparture", {"time between departures", "D"}},
      {"batch_size", {"batch size", "N", "", true}},
      {"system_size", {"system size at a random time", "N", "", true}},
      {"system_size_at_arrival", {"system size at arrivals", "N", "", true}},
      {"system_size_at_departure", {"system size at departures", "N", "", true}},
      {"queue_length", {"queue length at a random time", "Q", "", true}},
      {"queue_length_at_arrival", {"queue length at arrivals", "Q", "", true}},
      {"queue_length_at_departure", {"queue length at departures", "Q", "", true}}};
  const auto found = labels.find(distribution);
  return found == labels.end() ? LawLabel{std::string(distribution), "X"} : found->second;
}

std::string capitalized(std::string text) {
  if (!text.empty() && text[0] >= 'a' && text[0] <= 'z') {
    text[0] = static_cast<char>(text[0] - 'a' + 'A');
  }
  return text;
}

std::string spaced(std::string name) {
  std::ranges::replace_if(name, [](char letter) { return letter == '_' || letter == '.'; }, ' ');
  return name;
}

Cell verdict_cell(validation::Verdict verdict) {
  using validation::Verdict;
  const Tone tone = verdict == Verdict::agree      ? Tone::good
                    : verdict == Verdict::disagree ? Tone::bad
                                                   : Tone::doubtful;
  return {std::string(name(verdict)), tone};
}

Paragraph verdict_paragraph(const validation::Judgement& judgement) {
  const Cell verdict = verdict_cell(judgement.verdict);
  return {judgement.reason, {capitalized(verdict.text), verdict.tone}};
}

}  // namespace crossq::io::render
