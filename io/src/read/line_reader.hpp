#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "read/text_source.hpp"

namespace crossq::io::reading {

inline constexpr std::size_t max_line_bytes = std::size_t{1} << 20;

/// Walks through a text by lines, which end in LF, CRLF or CR, or by bytes.
class LineReader {
 public:
  /// The zero bytes that follow unread().
  static constexpr std::size_t padding = 16;

  LineReader(Input& input, const std::string& encoding);

  const TextSource& source() const { return source_; }
  const std::string& file() const { return file_; }

  /// Moves to the next line. Throws InputError if it is longer than max_line_bytes.
  bool next();
  /// Valid until the reader moves.
  std::string_view line() const { return {buffer_.data() + start_, length_}; }
  /// Counts from 1.
  std::int64_t number() const { return number_; }

  /// What has been fetched beyond the current line.
  std::string_view unread() const { return {buffer_.data() + next_, end_ - next_}; }
  /// The current line and what has been fetched beyond it.
  std::string_view from_line_start() const { return {buffer_.data() + start_, end_ - start_}; }
  /// Lengthens unread(); false at the end of the text.
  bool fetch();
  /// Passes over the first bytes of unread(), which hold that many line ends.
  void skip(std::size_t bytes, std::int64_t lines);
  /// Makes the current line run on to the first line end from this offset.
  void extend(std::size_t offset);

 private:
  void end_line(std::size_t from);

  TextSource source_;
  std::string file_;
  std::vector<char> buffer_;
  std::size_t start_ = 0;
  std::size_t length_ = 0;
  std::size_t next_ = 0;
  std::size_t end_ = 0;
  std::int64_t number_ = 0;
  std::int64_t lines_passed_ = 0;
};

/// How many line ends the text holds.
std::int64_t count_line_ends(std::string_view text);

}  // namespace crossq::io::reading
