#pragma once

#include <string>
#include <string_view>

#include "render/document.hpp"

/// The words for crossq's names. A name that is not known here stands for itself.
namespace crossq::io::render {

/// What a metric or a bound is: "mean wait".
std::string meaning(std::string_view name);

/// A metric's meaning with its unit, for an axis.
std::string metric_axis(std::string_view name, const std::string& time_unit);

/// "wait (s)", or "wait (time units)" where times are in the user's own unit.
std::string with_time_unit(std::string_view what, const std::string& time_unit);

/// A figure with its unit, if that is known: "0.31 s".
std::string in_unit(const std::string& figure, const std::string& time_unit);

struct LawLabel {
  std::string subject;  ///< "idle time"
  std::string symbol;   ///< "I"
  std::string given;    ///< " | W > 0", or empty
  bool is_count = false;
};
LawLabel law_label(std::string_view distribution);

std::string capitalized(std::string text);
/// "time_column" as "time column".
std::string spaced(std::string name);

Cell verdict_cell(validation::Verdict verdict);
/// "Agree: ..." with the judgement's reason.
Paragraph verdict_paragraph(const validation::Judgement& judgement);

}  // namespace crossq::io::render
