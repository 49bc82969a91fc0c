#include "read/text_source.hpp"

#include <fmt/core.h>
#include <iconv.h>
#include <zlib.h>

#include <algorithm>
#include <array>
#include <memory>
#include <vector>

#include "crossq/model/text.hpp"

namespace crossq::io::reading {
namespace {

using namespace std::string_view_literals;

constexpr std::size_t source_chunk = std::size_t{1} << 16;

class Converter {
 public:
  explicit Converter(const char* encoding) : handle_(::iconv_open("UTF-8", encoding)) {}
  Converter(const Converter&) = delete;
  Converter& operator=(const Converter&) = delete;
  ~Converter() {
    if (is_known()) ::iconv_close(handle_);
  }

  bool is_known() const { return reinterpret_cast<std::intptr_t>(handle_) != -1; }

  /// Converts as much as it can, and takes that off `from`.
  std::size_t convert(std::string_view& from, std::span<char> to) {
    char* in = const_cast<char*>(from.data());
    char* out = to.data();
    std::size_t in_left = from.size();
    std::size_t out_left = to.size();
    ::iconv(handle_, &in, &in_left, &out, &out_left);
    from = {in, in_left};
    return to.size() - out_left;
  }

 private:
  iconv_t handle_;
};

class Recoder {
 public:
  Recoder(ByteSource bytes, std::string encoding, std::string file)
      : bytes_(std::move(bytes)),
        encoding_(std::move(encoding)),
        file_(std::move(file)),
        converter_(encoding_.c_str()) {
    if (converter_.is_known()) return;
    throw model::InputError(fmt::format(
        "--encoding: {} is not known; try a name such as utf-8, utf-16le or windows-1251",
        model::in_quotes(encoding_)));
  }

  std::size_t read(std::span<char> out) {
    constexpr std::size_t longest_character = 8;
    for (;;) {
      if (const std::size_t count = pending_.empty() ? 0 : converter_.convert(pending_, out)) {
        return count;
      }
      if (pending_.size() > longest_character) fail();
      const std::string rest(pending_);
      rest.copy(buffer_.data(), rest.size());
      const std::size_t count = bytes_(std::span(buffer_).subspan(rest.size()));
      if (count == 0 && !rest.empty()) fail();
      if (count == 0) return 0;
      pending_ = {buffer_.data(), rest.size() + count};
    }
  }

 private:
  [[noreturn]] void fail() const {
    throw model::InputError(
        fmt::format("{} is cut short or is not valid {}; name its encoding with --encoding", file_,
                    model::printable(encoding_)));
  }

  ByteSource bytes_;
  std::string encoding_;
  std::string file_;
  Converter converter_;
  std::vector<char> buffer_ = std::vector<char>(source_chunk);
  std::string_view pending_;
};

class Inflater {
 public:
  Inflater(ByteSource bytes, std::string file) : bytes_(std::move(bytes)), file_(std::move(file)) {
    constexpr int gzip_window = 16 + MAX_WBITS;
    if (inflateInit2(&stream_, gzip_window) != Z_OK) throw std::bad_alloc();
  }
  Inflater(const Inflater&) = delete;
  Inflater& operator=(const Inflater&) = delete;
  ~Inflater() { inflateEnd(&stream_); }

  std::size_t read(std::span<char> out) {
    stream_.next_out = reinterpret_cast<Bytef*>(out.data());
    stream_.avail_out = static_cast<uInt>(out.size());
    while (stream_.avail_out == out.size()) {
      const bool more = stream_.avail_in > 0 || refill();
      if (between_members_ && !more) break;
      if (between_members_ && *stream_.next_in == 0) {  // padding, as tapes and tar leave
        ++stream_.next_in;
        --stream_.avail_in;
        continue;
      }
      const int status = inflate(&stream_, Z_NO_FLUSH);
      if (status != Z_OK && status != Z_STREAM_END) {
        throw model::InputError(fmt::format("{}: the gzip data is {}; fetch or pack the file again",
                                            file_, more ? "damaged" : "cut short"));
      }
      between_members_ = status == Z_STREAM_END;
      if (between_members_) inflateReset(&stream_);
    }
    return out.size() - stream_.avail_out;
  }

 private:
  bool refill() {
    stream_.next_in = reinterpret_cast<Bytef*>(buffer_.data());
    stream_.avail_in = static_cast<uInt>(bytes_(buffer_));
    return stream_.avail_in > 0;
  }

  ByteSource bytes_;
  std::string file_;
  z_stream stream_{};
  std::vector<char> buffer_ = std::vector<char>(source_chunk);
  bool between_members_ = false;
};

template <class Stage, class... Arguments>
ByteSource through(Arguments&&... arguments) {
  auto stage = std::make_shared<Stage>(std::forward<Arguments>(arguments)...);
  return [stage](std::span<char> out) { return stage->read(out); };
}

/// Takes the first few hundred bytes off the source.
std::string take_head(const ByteSource& bytes) {
  std::string head;
  std::array<char, 512> part{};
  while (head.size() < part.size()) {
    const std::size_t count = bytes(part);
    if (count == 0) break;
    head.append(part.data(), count);
  }
  return head;
}

ByteSource put_back(std::string head, ByteSource rest) {
  return [head = std::move(head), rest = std::move(rest)](std::span<char> out) mutable {
    if (head.empty()) return rest(out);
    const std::size_t count = head.copy(out.data(), out.size());
    head.erase(0, count);
    return count;
  };
}

void refuse_other_formats(std::string_view head, const std::string& file) {
  static constexpr std::pair<std::string_view, std::string_view> formats[] = {
      {"PK\x03\x04", "a spreadsheet or a zip archive; save it as CSV, or unpack it"},
      {"\xD0\xCF\x11\xE0", "an Excel workbook; save it as CSV"},
      {"\x28\xB5\x2F\xFD", "packed with zstd; pipe it in with zstdcat and name the file -"},
      {"\xFD\x37zXZ", "packed with xz; pipe it in with xzcat and name the file -"},
      {"BZh91AY", "packed with bzip2; pipe it in with bzcat and name the file -"},
      {"PAR1\x15", "a Parquet file; export it as CSV"},
      {"SQLite format 3", "an SQLite database; export the table as CSV"},
      {"\x93NUMPY", "a NumPy array; write it with numpy.savetxt"},
      {"%PDF-", "a PDF document; export the data as CSV"},
      {"\x1F\x8B", "packed twice; unpack it once with gunzip"}};
  for (const auto& [magic, advice] : formats) {
    if (head.starts_with(magic)) throw model::InputError(fmt::format("{} is {}", file, advice));
  }
  if (head.size() > 262 && head.substr(257, 5) == "ustar") {
    throw model::InputError(file + " is a tar archive; unpack it");
  }
}

/// Empty unless a byte-order mark or the pattern of zero bytes shows a wide encoding.
std::string wide_encoding(std::string_view head) {
  if (head.starts_with("\xFF\xFE\0\0"sv)) return "UTF-32LE";
  if (head.starts_with("\0\0\xFE\xFF"sv)) return "UTF-32BE";
  if (head.starts_with("\xFF\xFE")) return "UTF-16LE";
  if (head.starts_with("\xFE\xFF")) return "UTF-16BE";
  std::array<std::size_t, 2> zeros{};
  for (std::size_t i = 0; i < head.size(); ++i) zeros[i % 2] += head[i] == '\0' ? 1 : 0;
  if (zeros[1] > head.size() / 4 && zeros[0] <= head.size() / 32) return "UTF-16LE";
  if (zeros[0] > head.size() / 4 && zeros[1] <= head.size() / 32) return "UTF-16BE";
  return "";
}

void refuse_binary(std::string_view head, const std::string& file) {
  const auto is_control = [](unsigned char c) { return c > 0 && c < '\t'; };
  if (static_cast<std::size_t>(std::ranges::count_if(head, is_control)) > 4 + head.size() / 100 &&
      to_utf8(head) != head) {
    throw model::InputError(file + " is not a text file; export the data as CSV");
  }
}

/// The length of the UTF-8 character that starts the text; 0 if there is none.
std::size_t character_length(std::string_view text) {
  const auto byte = [&](std::size_t i) { return static_cast<unsigned char>(text[i]); };
  if (byte(0) < 0x80) return 1;
  if (byte(0) < 0xC2 || byte(0) > 0xF4) return 0;
  const std::size_t length = byte(0) < 0xE0 ? 2 : byte(0) < 0xF0 ? 3 : 4;
  if (text.size() < length) return 0;
  for (std::size_t i = 1; i < length; ++i) {
    if ((byte(i) & 0xC0) != 0x80) return 0;
  }
  const int start = byte(0) << 8 | byte(1);
  const bool overlong = (start >= 0xE080 && start < 0xE0A0) || (start >= 0xF080 && start < 0xF090);
  const bool surrogate = start >= 0xEDA0 && start <= 0xEDBF;
  return overlong || surrogate || start >= 0xF490 ? 0 : length;
}

}  // namespace

TextSource open_text(Input& input, const std::string& encoding) {
  TextSource text;
  text.read = [&input, offset = std::uint64_t{0}](std::span<char> out) mutable {
    const std::size_t count = input.read(offset, out);
    offset += count;
    return count;
  };
  std::string head = take_head(text.read);
  text.gzip = head.starts_with("\x1F\x8B");
  if (text.gzip) {
    text.read = through<Inflater>(put_back(head, text.read), input.name());
    head = take_head(text.read);
  }
  refuse_other_formats(head, input.name());
  text.encoding = wide_encoding(head);
  if (text.encoding.empty() && !head.starts_with("\xEF\xBB\xBF")) text.encoding = encoding;
  if (!text.encoding.empty()) {
    text.read = through<Recoder>(put_back(head, text.read), text.encoding, input.name());
    head = take_head(text.read);
  }
  refuse_binary(head, input.name());
  while (head.starts_with("\xEF\xBB\xBF")) head.erase(0, 3);
  text.read = put_back(head, text.read);
  return text;
}

std::string decoded(std::string_view text, const char* encoding) {
  Converter converter(encoding);
  if (!converter.is_known() || text.empty()) return "";
  std::string result(4 * text.size(), '\0');
  result.resize(converter.convert(text, result));
  return text.empty() ? result : "";
}

std::string to_utf8(std::string_view text) {
  static const auto upper_half = [] {
    std::array<std::string, 128> table;
    for (std::size_t i = 0; i < table.size(); ++i) {
      table[i] = decoded(std::string(1, static_cast<char>(128 + i)), "WINDOWS-1252");
      if (table[i].empty()) table[i] = "\uFFFD";
    }
    return table;
  }();
  std::string result;
  result.reserve(text.size());
  while (!text.empty()) {
    const std::size_t length = character_length(text);
    result += length > 0 ? text.substr(0, length)
                         : std::string_view(upper_half[static_cast<unsigned char>(text[0]) - 128]);
    text.remove_prefix(std::max<std::size_t>(length, 1));
  }
  return result;
}

}  // namespace crossq::io::reading
