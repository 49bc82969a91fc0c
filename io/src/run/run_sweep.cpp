#include <fmt/format.h>

#include <chrono>
#include <fstream>
#include <mutex>
#include <sstream>

#include "crossq/model/text.hpp"
#include "crossq/validation/sweep.hpp"
#include "export/saved_sweep.hpp"
#include "run/outputs.hpp"
#include "run/sweep_plan.hpp"

namespace crossq::io {
namespace {

/// The finished points, kept in the output file so that a killed sweep loses little.
class SweepProgress {
 public:
  SweepProgress(const SweepPlan& plan, const Outputs& outputs, std::string id,
                const model::Control& control)
      : plan_(plan), outputs_(outputs), id_(std::move(id)), control_(control) {}

  /// Takes over the points in the output file, and says how many.
  std::size_t resume() {
    const auto& path = outputs_.data_path();
    std::error_code ignored;
    keeps_checkpoints_ = path && *path != "-" && !path->string().starts_with("/dev/") &&
                         (!exists(*path, ignored) || is_regular_file(*path, ignored));
    if (!keeps_checkpoints_ || !exists(*path, ignored)) return 0;
    std::ostringstream content;
    content << std::ifstream(*path, std::ios::binary).rdbuf();
    const std::string text = std::move(content).str();
    SavedSweep saved = text.starts_with('{') ? read_sweep_json(text) : read_sweep_csv(text);
    if (saved.id == id_) {
      for (validation::SweepPoint& point : saved.points) keep(std::move(point));
    } else if (!saved.points.empty() &&
               !saved.id.ends_with(fmt::format("-{}", saved.points.size()))) {
      throw model::InputError(fmt::format(
          "{} holds an unfinished sweep with other settings; finish that, delete the file, or "
          "choose another --output",
          model::in_quotes(path->string())));
    }
    return points_.size();
  }

  std::vector<std::size_t> missing() const {
    std::vector<std::size_t> indices;
    for (std::size_t i = 0; i < plan_.size(); ++i) {
      if (!points_.contains(i)) indices.push_back(i);
    }
    return indices;
  }

  void add(validation::SweepPoint point) {
    using Clock = std::chrono::steady_clock;
    const std::lock_guard lock(mutex_);
    keep(std::move(point));
    control_.report("sweeping",
                    static_cast<double>(points_.size()) / static_cast<double>(plan_.size()));
    const auto start = Clock::now();
    if (!keeps_checkpoints_ || start < next_checkpoint_) return;
    outputs_.write_data(result());
    // The file is rewritten whole, so leave ten times as long for the work.
    next_checkpoint_ = Clock::now() + 10 * (Clock::now() - start);
  }

  validation::SweepResult result() const {
    validation::SweepResult sweep = validation::gather(plan_.axes(), points_, plan_.minimized());
    sweep.id = id_;
    plan_.describe(sweep);
    return sweep;
  }

 private:
  void keep(validation::SweepPoint point) {
    const std::size_t index = point.index;
    if (index >= plan_.size()) return;
    point.values = validation::grid_values(plan_.axes(), index);
    points_[index] = std::move(point);
  }

  const SweepPlan& plan_;
  const Outputs& outputs_;
  std::string id_;
  const model::Control& control_;
  bool keeps_checkpoints_ = false;
  std::mutex mutex_;
  std::map<std::size_t, validation::SweepPoint> points_;
  std::chrono::steady_clock::time_point next_checkpoint_;
};

}  // namespace

validation::SweepResult run_sweep(const Settings& settings, const Context& context) {
  const SweepPlan plan(settings);
  const auto inputs = plan.input_files();
  const Outputs outputs(settings, inputs);
  SweepProgress progress(plan, outputs, plan.id(inputs), context.control);
  const std::size_t resumed = progress.resume();

  if (context.point_executor) {
    context.point_executor(progress.missing(), [&](std::size_t, const std::string& answer) {
      progress.add(read_sweep_json(answer).points.at(0));
    });
  } else {
    const auto threads = std::clamp<std::int64_t>(settings.integer("threads").value_or(0), 0, 4096);
    validation::for_each_point(progress.missing(), static_cast<int>(threads), [&](std::size_t i) {
      try {
        if (!context.control.should_stop()) progress.add(plan.run(i, context));
      } catch (const model::Interrupted&) {
        return;  // the point stays unfinished, for the next run
      }
    });
  }

  validation::SweepResult sweep = progress.result();
  if (sweep.exit_code() == 2) {
    throw model::InputError("every point failed, the first with: " + sweep.points[0].message);
  }
  outputs.write_all(sweep, context.command_line);
  // Said after writing, so that the file does not depend on where the sweep was killed.
  if (resumed > 0) {
    sweep.warnings.push_back(
        fmt::format("resumed: {} of {} points came from the output file", resumed, plan.size()));
  }
  return sweep;
}

std::string run_sweep_point(const Settings& settings, std::size_t index, const Context& context) {
  const SweepPlan plan(settings);
  validation::SweepResult one;
  one.axes = plan.axes();
  one.points.push_back(plan.run(index, context));
  return to_json(one);
}

}  // namespace crossq::io
