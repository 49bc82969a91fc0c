#pragma once

#include <set>

#include "crossq/io/csv.hpp"
#include "crossq/io/json.hpp"
#include "crossq/io/output_file.hpp"
#include "crossq/io/report.hpp"
#include "crossq/io/settings.hpp"

namespace crossq::io {

/// Adds the files that the settings read: the model file, the trace, and those of laws and claims.
void add_input_files(const Settings& settings, std::set<std::filesystem::path>& files);

/// The files that a command is to write. It checks them first, so that a bad path costs no run.
class Outputs {
 public:
  Outputs(const Settings& settings, const std::set<std::filesystem::path>& inputs);

  const std::optional<std::filesystem::path>& data_path() const { return data_; }
  bool data_is_json() const { return is_json_; }
  OutputFile open(const std::filesystem::path& path) const { return {path, inputs_}; }

  template <class Result>
  void write_data(const Result& result) const {
    if (data_) write(*data_, is_json_ ? to_json(result) : to_csv(result));
  }

  template <class Result>
  void write_all(const Result& result, std::string_view command_line) const {
    write_data(result);
    if (report_) write(*report_, to_html(result, command_line));
    if (plot_folder_) write_plots(to_plots(result));
  }

 private:
  void write(const std::filesystem::path& path, std::string_view text) const;
  void write_plots(const std::vector<Plot>& plots) const;

  std::vector<std::filesystem::path> inputs_;
  std::optional<std::filesystem::path> data_;
  std::optional<std::filesystem::path> report_;
  std::optional<std::filesystem::path> plot_folder_;
  bool is_json_ = false;
};

}  // namespace crossq::io
