#pragma once

#include <string>
#include <string_view>

#include "crossq/io/terminal.hpp"
#include "render/document.hpp"

namespace crossq::io::render {

inline constexpr int terminal_width = 80;

/// Any text, made safe for this terminal.
std::string for_terminal(std::string_view text, const TerminalStyle& style);

std::string in_tone(const std::string& text, Tone tone, const TerminalStyle& style);
std::string in_bold(const std::string& text, const TerminalStyle& style);

/// The text without blanks at its end, and a line end.
std::string as_line(std::string text);

/// A table that is too wide is split into several, each with the key columns. No digit is cut.
std::string table_text(const Table& table, const TerminalStyle& style);

}  // namespace crossq::io::render
