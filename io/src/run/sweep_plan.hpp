#pragma once

#include <set>

#include "crossq/io/commands.hpp"

namespace crossq::io {

/// A sweep's grid, and the job at each of its points.
class SweepPlan {
 public:
  /// Throws InputError for whatever would be wrong at every point alike.
  explicit SweepPlan(const Settings& settings);

  const std::vector<validation::Axis>& axes() const { return axes_; }
  std::size_t size() const { return size_; }
  const std::string& minimized() const { return minimized_; }

  validation::SweepPoint run(std::size_t index, const Context& context) const;
  std::set<std::filesystem::path> input_files() const;
  /// A digest of all that the points depend on, then "-" and their number.
  std::string id(const std::set<std::filesystem::path>& inputs) const;
  /// Adds what a sweep's heading shows.
  void describe(validation::SweepResult& sweep) const;

 private:
  Settings filled(std::size_t index) const;
  void read_axes();
  void check_placeholders();

  Settings settings_;
  std::vector<validation::Axis> axes_;
  std::size_t size_ = 0;
  validation::Command command_ = validation::Command::solve;
  std::string minimized_;
  std::vector<std::string> shown_;
};

}  // namespace crossq::io
