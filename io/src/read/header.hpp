#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "read/text_layout.hpp"

namespace crossq::io::reading {

/// The top of a delimited text.
struct TopLines {
  struct Comment {
    std::int64_t line;
    std::string text;
  };
  std::vector<Comment> comments;   ///< some of those above the first row
  std::vector<StoredRow> rows;     ///< titles and the header too; never empty
  std::vector<std::string> texts;  ///< the rows before they were cut
};

/// Tells titles, the header and data apart, and sets what follows from that in the layout.
void find_header(const TopLines& top, const FormatOptions& options, TextLayout& layout);

}  // namespace crossq::io::reading
