#pragma once

#include <functional>
#include <span>
#include <string>
#include <string_view>

#include "read/input.hpp"

namespace crossq::io::reading {

/// Puts the next bytes in the buffer, which holds at least 16, and says how many; 0 is the end.
using ByteSource = std::function<std::size_t(std::span<char>)>;

/// An input from its start, unpacked and without a byte-order mark. Wide encodings become UTF-8.
/// The bytes of an unnamed code page pass as they are, since digits are the same in all of them.
struct TextSource {
  ByteSource read;
  bool gzip = false;
  std::string encoding;  ///< empty if nothing is converted
};

/// `encoding` may be empty. Throws InputError for a file that is not text.
TextSource open_text(Input& input, const std::string& encoding);

/// The text with every byte that is not UTF-8 read as Windows-1252.
std::string to_utf8(std::string_view text);

/// The text as UTF-8; empty if it is not valid in that encoding.
std::string decoded(std::string_view text, const char* encoding);

}  // namespace crossq::io::reading
