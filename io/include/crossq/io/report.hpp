#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "crossq/io/inspection.hpp"
#include "crossq/validation/comparison.hpp"
#include "crossq/validation/sweep_result.hpp"

namespace crossq::io {

/// One HTML page that needs no network. `command` is the command line that reproduces it.
std::string to_html(const validation::Result& result, std::string_view command);
std::string to_html(const validation::SweepResult& sweep, std::string_view command);
std::string to_html(const validation::Comparison& comparison, std::string_view command);
std::string to_html(const Inspection& inspection, std::string_view command);

/// A figure of a report, standing alone.
struct Plot {
  std::string name;  ///< safe as a file name, without an extension
  std::string svg;
  std::string csv;
};

std::vector<Plot> to_plots(const validation::Result& result);
std::vector<Plot> to_plots(const validation::SweepResult& sweep);
std::vector<Plot> to_plots(const validation::Comparison& comparison);
std::vector<Plot> to_plots(const Inspection& inspection);

}  // namespace crossq::io
