#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "read/format_options.hpp"
#include "read/line_reader.hpp"
#include "read/rows.hpp"

namespace crossq::io::reading {

/// How a delimited text is laid out.
struct TextLayout {
  char delimiter = ',';
  bool numbered_with_hash = false;  ///< rows start as "#1001" does, and are not comments
  std::int64_t header_line = 0;     ///< 0 if there is none
  std::int64_t first_data_line = 1;
  std::size_t width = 0;
  std::vector<std::string> names;  ///< as the file spells them; empty without a header
  /// Between blanks: the cells that run on into the next, as a date does into its time.
  std::vector<std::size_t> joined;
  /// Whether the last row's label, such as "Total", marks a summary and is not data.
  bool has_summaries = true;
  std::vector<std::string> warnings;
};

/// Finds the layout from the first lines. Throws InputError if the file is empty.
TextLayout find_text_layout(Input& input, const FormatOptions& options);

/// Cuts the reader's line into cells, and takes in further lines while a quote is open.
void split_record(LineReader& lines, char delimiter, Cells& cells);

/// Whether the first cell with anything in it is a word such as "Total".
bool is_summary(const Cells& cells);

}  // namespace crossq::io::reading
