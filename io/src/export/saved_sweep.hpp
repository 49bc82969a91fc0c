#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "crossq/validation/sweep_result.hpp"

namespace crossq::io {

/// The finished points in a sweep's output. Their `values` follow from their indices.
struct SavedSweep {
  std::string id;  ///< empty if the text is not a sweep's output
  std::vector<validation::SweepPoint> points;
};

SavedSweep read_sweep_json(std::string_view text);
/// Leaves out a last row that was cut short.
SavedSweep read_sweep_csv(std::string_view text);

constexpr std::string_view status_name(validation::PointStatus status) {
  if (status == validation::PointStatus::ok) return "ok";
  return status == validation::PointStatus::error ? "error" : "incomplete";
}

constexpr validation::PointStatus status_named(std::string_view name) {
  if (name == "ok") return validation::PointStatus::ok;
  return name == "error" ? validation::PointStatus::error : validation::PointStatus::incomplete;
}

constexpr validation::Verdict verdict_named(std::string_view name) {
  if (name == "agree") return validation::Verdict::agree;
  return name == "disagree" ? validation::Verdict::disagree : validation::Verdict::inconclusive;
}

}  // namespace crossq::io
