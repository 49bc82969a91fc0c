#include "run/outputs.hpp"

#include <fmt/format.h>

#include "crossq/model/error.hpp"
#include "crossq/model/parse_law.hpp"
#include "crossq/model/text.hpp"

namespace crossq::io {
namespace {

namespace fs = std::filesystem;

void add_law_files(const Setting* law, std::set<fs::path>& files) {
  if (law == nullptr || law->values.empty()) return;
  const std::string lower = model::lower_case(law->values[0]);
  if (lower.find("empirical") == std::string::npos &&
      lower.find("histogram") == std::string::npos) {
    return;
  }
  try {
    model::parse_law(law->values[0], [&](const model::LawFile& file) {
      files.insert(law->folder / file.path);
      return model::Table{{1}, {1}};
    });
  } catch (const model::InputError&) {
    return;  // reported when the law is read in earnest
  }
}

void check_distinct_outputs(const Settings& settings) {
  std::map<fs::path, std::string> taken;
  for (const char* name : {"output", "report", "customers-out"}) {
    const auto path = settings.path(name);
    std::error_code ignored;
    if (!path || fs::is_character_file(*path, ignored)) continue;
    const auto [entry, is_new] =
        taken.emplace(fs::weakly_canonical(fs::absolute(*path), ignored), name);
    if (is_new || entry->first.empty()) continue;
    throw model::InputError(fmt::format("--{} and --{} both name {}; give each a file of its own",
                                        entry->second, name, model::in_quotes(path->string())));
  }
}

}  // namespace

void add_input_files(const Settings& settings, std::set<fs::path>& files) {
  if (!settings.model_file.empty()) files.insert(settings.model_file);
  for (const char* name : {"trace", "claim-cdf"}) {
    if (const auto path = settings.path(name)) files.insert(*path);
  }
  for (const char* name : {"arrival", "service", "initial"}) {
    add_law_files(settings.find(name), files);
  }
  for (const PhaseSettings& phase : settings.phases) {
    if (phase.arrival) add_law_files(&*phase.arrival, files);
    if (phase.service) add_law_files(&*phase.service, files);
  }
}

Outputs::Outputs(const Settings& settings, const std::set<fs::path>& inputs)
    : inputs_(inputs.begin(), inputs.end()),
      data_(settings.path("output")),
      report_(settings.path("report")),
      plot_folder_(settings.path("plot-dir")) {
  if (settings.flag("json") && settings.flag("csv")) {
    throw model::InputError("--json and --csv exclude each other; choose one");
  }
  is_json_ = settings.flag("json") || (!settings.flag("csv") && data_ &&
                                       model::lower_case(data_->extension().string()) == ".json");
  check_distinct_outputs(settings);
  // Standard input may be a redirected file.
  if (inputs.contains("-")) inputs_.emplace_back("/dev/stdin");
  std::error_code error;
  if (plot_folder_ && !fs::create_directories(*plot_folder_, error) && error) {
    throw model::InputError(fmt::format("cannot make the folder {}: {}",
                                        model::in_quotes(plot_folder_->string()), error.message()));
  }
  for (const auto& path : {data_, report_}) {
    // Opening a pipe for a trial would end its reader.
    if (path && !fs::is_fifo(*path, error)) open(*path);
  }
}

void Outputs::write(const fs::path& path, std::string_view text) const {
  OutputFile file = open(path);
  file.write(text);
  file.commit();
}

void Outputs::write_plots(const std::vector<Plot>& plots) const {
  for (const Plot& plot : plots) {
    write(*plot_folder_ / (plot.name + ".svg"), plot.svg);
    write(*plot_folder_ / (plot.name + ".csv"), plot.csv);
  }
}

}  // namespace crossq::io
