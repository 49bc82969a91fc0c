#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "crossq/model/parse_law.hpp"
#include "crossq/model/text.hpp"
#include "crossq/validation/sweep.hpp"

namespace crossq::validation {
namespace {

std::vector<std::string_view> split_outside_brackets(std::string_view text, char separator) {
  std::vector<std::string_view> parts;
  std::size_t start = 0;
  int open = 0;
  for (std::size_t i = 0; i <= text.size(); ++i) {
    if (i == text.size() || (text[i] == separator && open == 0)) {
      parts.push_back(model::trimmed(text.substr(start, i - start)));
      start = i + 1;
    } else {
      open += text[i] == '(' ? 1 : text[i] == ')' ? -1 : 0;
    }
  }
  return parts;
}

[[noreturn]] void refuse_grid_size() {
  throw model::InputError(fmt::format(
      "a sweep may have {} points at most; take larger steps, or split it", max_sweep_points));
}

void add_range(Axis& axis, const std::vector<std::string_view>& parts) {
  if (parts.size() > 3) throw model::InputError("write a range as from:to or from:to:step");
  const double from = model::parse_number(parts[0], "the start of the range");
  const double to = model::parse_number(parts[1], "the end of the range");
  const double step = parts.size() == 3 ? model::parse_number(parts[2], "the step") : 1;
  const double steps = std::floor((to - from) / step + 1e-9);
  if (step == 0 || steps < 0 || (parts.size() == 2 && steps == 0 && to != from)) {
    throw model::InputError(fmt::format(
        "a step of {} does not lead from {} to {}; write from:to:step", step, from, to));
  }
  if (steps + static_cast<double>(axis.values.size()) >= max_sweep_points) refuse_grid_size();
  for (int i = 0; i <= static_cast<int>(steps); ++i) {
    const double value = from + i * step;
    // Fewer digits than a double holds, so that 0.1 + 0.2 is 0.3.
    axis.values.push_back(fmt::format("{:.14g}", std::abs(value / step) < 1e-9 ? 0 : value));
  }
}

bool is_axis_name(std::string_view name) {
  const std::string lower = model::lower_case(name);
  return !lower.empty() &&
         lower.find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789_") == std::string::npos;
}

}  // namespace

Axis parse_axis(std::string_view text) {
  const std::size_t equals = text.find('=');
  Axis axis{std::string(model::trimmed(text.substr(0, equals)))};
  if (equals == std::string_view::npos || !is_axis_name(axis.name)) {
    throw model::InputError(fmt::format(
        "write name=a,b,c or name=from:to[:step], with a name of letters, digits and _, not {}",
        model::in_quotes(text)));
  }
  for (const std::string_view item : split_outside_brackets(text.substr(equals + 1), ',')) {
    if (item.empty()) {
      throw model::InputError(fmt::format("{} has an empty value", model::in_quotes(text)));
    }
    const auto parts = split_outside_brackets(item, ':');
    if (parts.size() > 1) {
      add_range(axis, parts);
    } else {
      axis.values.emplace_back(item);
    }
  }
  return axis;
}

std::size_t grid_size(const std::vector<Axis>& axes) {
  std::size_t size = 1;
  for (const Axis& axis : axes) {
    size *= axis.values.size();
    if (size > max_sweep_points) refuse_grid_size();
  }
  return size;
}

std::vector<std::string> grid_values(const std::vector<Axis>& axes, std::size_t index) {
  std::vector<std::string> values(axes.size());
  for (std::size_t i = axes.size(); i-- > 0;) {
    values[i] = axes[i].values[index % axes[i].values.size()];
    index /= axes[i].values.size();
  }
  return values;
}

}  // namespace crossq::validation
