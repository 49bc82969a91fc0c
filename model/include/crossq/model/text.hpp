#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace crossq::model {

/// The text without blanks at either end.
std::string_view trimmed(std::string_view text);

/// The text with its ASCII letters in lower case.
std::string lower_case(std::string_view text);

/// Users' text made safe for a terminal: control characters and broken UTF-8 become escapes.
std::string printable(std::string_view text);

/// Users' text for a message: printable, in quotes, and cut short if it is long.
std::string in_quotes(std::string_view text);

/// The end of a message about an unknown word: "did you mean 'x'?", or else the choices.
std::string suggest(std::string_view word, const std::vector<std::string>& choices);

}  // namespace crossq::model
