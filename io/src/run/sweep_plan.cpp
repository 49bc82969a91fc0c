#include "run/sweep_plan.hpp"

#include <fmt/format.h>
#include <zlib.h>

#include <algorithm>
#include <fstream>

#include "crossq/model/text.hpp"
#include "crossq/validation/sweep.hpp"
#include "run/outputs.hpp"
#include "run/setting_values.hpp"

namespace crossq::io {
namespace {

using model::InputError;

/// Whether a setting describes the points, and not how the sweep is run or shown.
bool shapes_points(const std::string& name) {
  const std::string& group = find_setting(name).group;
  return group != "Output" && group != "Sweep" && name != "threads" && name != "scheduler";
}

template <class AnySettings, class Visit>
void for_each_point_setting(AnySettings& settings, Visit visit) {
  for (auto& [name, setting] : settings.entries) {
    if (shapes_points(name)) visit(name, setting);
  }
  for (auto& phase : settings.phases) {
    visit("phase.customers", phase.customers);
    if (phase.arrival) visit("phase.arrival", *phase.arrival);
    if (phase.service) visit("phase.service", *phase.service);
  }
}

/// The text with each {name} replaced by what `value_of` gives for it.
std::string with_names_filled(std::string_view text,
                              const std::function<std::string(const std::string&)>& value_of) {
  std::string filled;
  while (true) {
    const std::size_t open = text.find('{');
    const std::size_t close = text.find('}', open);
    if (close == std::string_view::npos) return filled.append(text);
    filled.append(text.substr(0, open));
    filled.append(value_of(std::string(model::trimmed(text.substr(open + 1, close - open - 1)))));
    text.remove_prefix(close + 1);
  }
}

bool is_bound_name(std::string_view name) {
  return name == "kingman_approximation" || name == "kingman_upper" || name == "daley_upper" ||
         name == "exponential_lower" || name == "exponential_upper";
}

}  // namespace

SweepPlan::SweepPlan(const Settings& settings) : settings_(settings) {
  if (settings.has("customers-out")) throw InputError("--customers-out is not for a sweep");
  if (settings.flag("validate") && settings.flag("simulate")) {
    throw InputError("--validate and --simulate exclude each other; choose one");
  }
  if (settings.flag("validate")) command_ = validation::Command::validate;
  if (settings.flag("simulate")) command_ = validation::Command::simulate;
  read_axes();
  check_placeholders();
  const auto metric = [&](const char* setting, const std::string& text) {
    const auto name =
        with_origin(*settings.find(setting), [&] { return model::parse_metric(text); });
    if (!name.tail && !name.quantile) return name.name;
    const char* list = name.tail ? "tail" : "quantile";
    std::vector<std::string> levels = comma_separated(settings_, list);
    levels.push_back((name.tail ? name.tail : name.quantile)->text);
    settings_.set(list, levels);
    return name.name;
  };
  if (const auto text = settings.text("minimize")) minimized_ = metric("minimize", *text);
  for (const std::string& name : comma_separated(settings, "show")) {
    shown_.push_back(is_bound_name(name) ? name : metric("show", name));
  }
}

void SweepPlan::read_axes() {
  const Setting* vary = settings_.find("vary");
  if (vary == nullptr || vary->values.empty()) {
    throw InputError("a sweep needs --vary, as in --load '{r}' --vary r=0.1:0.9:0.1");
  }
  std::set<std::string> taken{"utilization", "verdict", "status", "message", "best", "point_id"};
  for (const std::string& text : vary->values) {
    axes_.push_back(with_origin(*vary, [&] { return validation::parse_axis(text); }));
    if (!taken.insert(axes_.back().name).second) {
      throw InputError(fmt::format("{}: the name {} is taken by another column; choose another",
                                   vary->origin, model::in_quotes(axes_.back().name)));
    }
  }
  size_ = validation::grid_size(axes_);
}

void SweepPlan::check_placeholders() {
  std::vector<std::string> names;
  names.reserve(axes_.size());
  for (const validation::Axis& axis : axes_) names.push_back(axis.name);
  std::set<std::string> used;
  for_each_point_setting(settings_, [&](const std::string&, const Setting& setting) {
    for (const std::string& text : setting.values) {
      with_names_filled(text, [&](const std::string& name) {
        if (std::count(names.begin(), names.end(), name) == 0) {
          throw InputError(fmt::format("{}: no --vary gives {}; {}", setting.origin,
                                       model::in_quotes(name), model::suggest(name, names)));
        }
        return *used.insert(name).first;
      });
    }
  });
  for (const std::string& name : names) {
    if (used.contains(name)) continue;
    // --vary load=… alone can only mean the setting of that name.
    const auto& specs = setting_specs();
    const auto spec = std::ranges::find(specs, name, &SettingSpec::name);
    if (spec == specs.end() || !shapes_points(name) || settings_.has(name)) {
      throw InputError(fmt::format("--vary {0} fills nothing; write {{{0}}} in a setting", name));
    }
    settings_.set(name, {fmt::format("{{{}}}", name)});
  }
}

Settings SweepPlan::filled(std::size_t index) const {
  const std::vector<std::string> values = validation::grid_values(axes_, index);
  Settings settings = settings_;
  settings.entries.erase("vary");
  for_each_point_setting(settings, [&](const std::string&, Setting& setting) {
    for (std::string& text : setting.values) {
      text = with_names_filled(text, [&](const std::string& name) {
        const auto axis = std::ranges::find(axes_, name, &validation::Axis::name);
        return values.at(static_cast<std::size_t>(axis - axes_.begin()));
      });
    }
  });
  return settings;
}

validation::SweepPoint SweepPlan::run(std::size_t index, const Context& context) const {
  return validation::run_point(axes_, index, [&] {
    const Context quiet{.control = {context.control.stop_requested}};
    validation::Job job = make_job(command_, filled(index), quiet);
    job.default_distribution = command_ == validation::Command::validate;
    // Bonferroni, so that the confidence holds for the whole grid.
    job.simulator.confidence = 1 - (1 - job.simulator.confidence) / static_cast<double>(size_);
    if (!minimized_.empty()) job.simulator.required.push_back(minimized_);
    return job;
  });
}

std::set<std::filesystem::path> SweepPlan::input_files() const {
  std::set<std::filesystem::path> files;
  for (std::size_t index = 0; index < size_; ++index) add_input_files(filled(index), files);
  if (files.contains("-")) {
    throw InputError("a sweep reads its input once for each point; save standard input to a file");
  }
  return files;
}

std::string SweepPlan::id(const std::set<std::filesystem::path>& inputs) const {
  uLong digest = 0;
  const auto add_bytes = [&](const void* bytes, std::size_t size) {
    if (size > 0) digest = crc32_z(digest, static_cast<const Bytef*>(bytes), size);
  };
  const auto add = [&](const std::string& text) { add_bytes(text.c_str(), text.size() + 1); };
  add(fmt::format("{} {}", CROSSQ_VERSION, static_cast<int>(command_)));
  if (command_ != validation::Command::solve) add(minimized_);
  for (const std::string& text : settings_.find("vary")->values) add(text);
  for_each_point_setting(settings_, [&](const std::string& name, const Setting& setting) {
    add(name);
    for (const std::string& text : setting.values) add(text);
  });
  std::vector<char> block(std::size_t{1} << 16U);
  for (const std::filesystem::path& path : inputs) {
    std::error_code ignored;
    if (path == settings_.model_file || !std::filesystem::is_regular_file(path, ignored)) continue;
    for (std::ifstream file(path, std::ios::binary); file;) {
      file.read(block.data(), static_cast<std::streamsize>(block.size()));
      add_bytes(block.data(), static_cast<std::size_t>(file.gcount()));
    }
  }
  for (const auto& file : settings_.memory_files) add(*file.second);
  return fmt::format("s{:08x}-{}", digest, size_);
}

void SweepPlan::describe(validation::SweepResult& sweep) const {
  sweep.shown = shown_;
  for (const char* name : {"trace", "arrival", "service", "load", "threshold", "batch", "room",
                           "transient", "method", "step", "rounding"}) {
    if (const auto text = settings_.text(name)) sweep.settings.emplace_back(name, *text);
  }
  if (command_ == validation::Command::solve || sweep.exit_code() == 2) return;
  const auto fixed = [&](const char* name, const std::string& fallback) {
    const std::string text = settings_.text(name).value_or(fallback);
    return text.find('{') == std::string::npos ? std::optional(text) : std::nullopt;
  };
  const sim::Options defaults;
  if (const auto text = fixed("confidence", fmt::format("{}", defaults.confidence))) {
    sweep.confidence = model::parse_number(*text, "--confidence");
  }
  if (fixed("seed", "")) sweep.seed = seed_value(settings_);
}

}  // namespace crossq::io
