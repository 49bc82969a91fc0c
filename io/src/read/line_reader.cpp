#include "read/line_reader.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cstring>

namespace crossq::io::reading {

LineReader::LineReader(Input& input, const std::string& encoding)
    : source_(open_text(input, encoding)), file_(input.name()), buffer_(padding) {}

bool LineReader::fetch() {
  constexpr std::size_t chunk = std::size_t{1} << 17;
  std::memmove(buffer_.data(), buffer_.data() + start_, end_ - start_);
  next_ -= start_;
  end_ -= start_;
  start_ = 0;
  if (buffer_.size() < end_ + chunk + padding) buffer_.resize(end_ + chunk + padding);
  const std::size_t count = source_.read({buffer_.data() + end_, chunk});
  end_ += count;
  std::fill_n(buffer_.data() + end_, padding, '\0');
  return count > 0;
}

bool LineReader::next() {
  start_ = next_;
  length_ = 0;
  if (next_ == end_ && !fetch()) return false;
  number_ = ++lines_passed_;
  end_line(0);
  return true;
}

void LineReader::extend(std::size_t offset) {
  lines_passed_ = number_ + count_line_ends(from_line_start().substr(0, offset));
  end_line(offset);
}

void LineReader::skip(std::size_t bytes, std::int64_t lines) {
  next_ += bytes;
  start_ = next_;
  length_ = 0;
  lines_passed_ += lines;
}

void LineReader::end_line(std::size_t from) {
  for (length_ = from;;) {
    length_ += std::strcspn(buffer_.data() + start_ + length_, "\r\n");
    if (length_ > max_line_bytes) {
      throw model::InputError(
          fmt::format("{}, line {}: the line is longer than the limit of {} bytes; the file "
                      "should have one row on each line",
                      file_, number_, max_line_bytes));
    }
    if (start_ + length_ == end_) {
      if (!fetch()) break;
    } else if (buffer_[start_ + length_] == '\0') {
      ++length_;
    } else {
      break;
    }
  }
  if (start_ + length_ + 1 == end_ && buffer_[end_ - 1] == '\r') fetch();
  const std::size_t line_end = from_line_start().substr(length_).starts_with("\r\n") ? 2 : 1;
  next_ = std::min(end_, start_ + length_ + line_end);
}

std::int64_t count_line_ends(std::string_view text) {
  std::int64_t count = 0;
  char before = 0;
  for (const char c : text) {
    if (c == '\r' || (c == '\n' && before != '\r')) ++count;
    before = c;
  }
  return count;
}

}  // namespace crossq::io::reading
