#pragma once

#include <string>
#include <string_view>
#include <vector>

/// Measuring, breaking and escaping UTF-8 text.
namespace crossq::io::render {

/// The columns that printable text takes in a terminal.
int width_of(std::string_view text);

/// Lines of at most `width` columns, broken at blanks where possible. Never empty.
std::vector<std::string> wrapped(std::string_view text, int width);

/// Users' text, printable and cut to `width` columns with an ellipsis in the middle.
std::string shortened(std::string_view text, int width);

std::string repeated(std::string_view piece, int times);

std::string joined(const std::vector<std::string>& parts, std::string_view separator);

/// Printable text in ASCII: the symbols of queueing theory spelled out, the rest as escapes.
std::string in_ascii(std::string_view text);

/// Any text, made safe for the content and the quoted attributes of HTML and XML.
std::string escaped(std::string_view text);

}  // namespace crossq::io::render
