#pragma once

#include <optional>

#include "read/line_reader.hpp"
#include "read/rows.hpp"
#include "read/text_layout.hpp"

namespace crossq::io::reading {

/// The data rows of a delimited text.
class TextRows : public RowReader {
 public:
  /// A row of another width than the layout's is still good if `text_column`, which follows all
  /// the columns in use, holds text: then nothing before it has shifted.
  TextRows(Input& input, const std::string& encoding, const TextLayout& layout,
           std::optional<std::size_t> text_column);

  bool next(Row& row) override;
  std::vector<std::string> warnings() const override;

  /// For a quicker reader to take plain rows from, once next() has given one.
  LineReader& lines() { return lines_; }

 private:
  bool is_comment(Row& row);
  bool repeats_header(const Row& row) const;
  void join_cells(Cells& cells) const;
  void check_width(Row& row);

  LineReader lines_;
  const TextLayout& layout_;
  std::optional<std::size_t> text_column_;
  LineTally commented_rows_;
  LineTally summaries_;
  LineTally short_rows_;
  LineTally quoted_rows_;
};

}  // namespace crossq::io::reading
