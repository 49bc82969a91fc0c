#pragma once

#include <string>

#include "crossq/io/inspection.hpp"
#include "crossq/validation/comparison.hpp"
#include "crossq/validation/sweep_result.hpp"

namespace crossq::io {

struct TerminalStyle {
  bool color = false;
  bool unicode = true;
};

/// Text for people, within 80 columns, warnings included.
std::string to_text(const validation::Result& result, const TerminalStyle& style = {});
std::string to_text(const validation::SweepResult& sweep, const TerminalStyle& style = {});
std::string to_text(const validation::Comparison& comparison, const TerminalStyle& style = {});
std::string to_text(const Inspection& inspection, const TerminalStyle& style = {});

}  // namespace crossq::io
