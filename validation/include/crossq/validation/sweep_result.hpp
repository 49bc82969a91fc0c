#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "crossq/validation/result.hpp"

namespace crossq::validation {

/// A varied name with its values, as text.
struct Axis {
  std::string name;
  std::vector<std::string> values;
};

enum class PointStatus { ok, incomplete, error };

struct SweepPoint {
  std::size_t index = 0;            ///< its place in the grid
  std::vector<std::string> values;  ///< one for each axis
  PointStatus status = PointStatus::ok;
  std::string message;  ///< the error, or the warnings
  std::optional<double> load;
  std::vector<MetricResult> metrics;
  std::vector<BoundResult> mean_bounds;
  std::optional<Verdict> verdict;
};

struct Minimum {
  std::string metric;
  std::size_t point = 0;  ///< an index into the points
  double value = 0;
  /// Other points that the errors or intervals cannot tell from the best.
  std::vector<std::size_t> ties;
};

struct SweepResult {
  /// Tells this sweep from one with other settings or input files, so that it can be resumed.
  std::string id;
  std::vector<Axis> axes;
  std::vector<SweepPoint> points;  ///< the last axis varies fastest
  std::optional<Minimum> minimum;
  std::optional<Judgement> judgement;
  std::optional<std::uint64_t> seed;  ///< if anything was simulated
  std::optional<double> confidence;   ///< over the whole grid
  bool interrupted = false;           ///< then only the finished points are listed
  std::vector<std::string> warnings;
  /// The metrics and bounds that the table and the figures show; empty for the usual ones.
  std::vector<std::string> shown;
  /// The settings that describe the model, with their {names}: ("arrival", "exp(rate={r})").
  std::vector<std::pair<std::string, std::string>> settings;

  int exit_code() const;
};

}  // namespace crossq::validation
