#include "read/json_rows.hpp"

#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "read/characters.hpp"

namespace crossq::io::reading {
namespace {

bool is_json_space(char c) { return is_blank(c) || c == '\r' || c == '\n'; }

/// Mends what Python's json module and hand edits leave: NaN, a last comma, a code page.
std::string mended_json(std::string_view record) {
  const std::string text = to_utf8(record);
  std::string mended;
  bool in_string = false;
  for (std::string_view rest = text; !rest.empty();) {
    if (!in_string && (take(rest, "NaN") || take(rest, "Infinity") || take(rest, "-Infinity"))) {
      mended += "\"NaN\"";
      continue;
    }
    if (!in_string && (rest[0] == '}' || rest[0] == ']')) {
      while (!mended.empty() && is_json_space(mended.back())) mended.pop_back();
      if (mended.ends_with(',')) mended.pop_back();
    }
    const std::string_view piece = rest.substr(0, in_string && rest[0] == '\\' ? 2 : 1);
    in_string = in_string != (piece == "\"");
    mended += piece == "\t" ? " " : piece;
    rest.remove_prefix(piece.size());
  }
  return mended;
}

}  // namespace

/// Receives nlohmann's events, which give each number with the digits that it was written in.
class JsonRows::Collector {
 public:
  explicit Collector(JsonRows& rows) : rows_(rows) {}

  bool null() { return value("null"); }
  bool boolean(bool truth) { return value(truth ? "true" : "false"); }
  bool number_integer(std::int64_t number) { return ignored() || value(std::to_string(number)); }
  bool number_unsigned(std::uint64_t number) { return ignored() || value(std::to_string(number)); }
  bool number_float(double /*rounded*/, std::string digits) {
    std::ranges::replace(digits, ',', '.');  // the lexer writes the locale's separator
    return value(std::move(digits));
  }
  bool string(std::string& text) { return value(std::move(text)); }
  static bool binary(nlohmann::json::binary_t& /*bytes*/) { return true; }

  bool start_object(std::size_t /*size*/) {
    prefixes_.push_back(prefixes_.empty() ? 0 : path_.size());
    return prefixes_.size() <= deepest;
  }
  bool key(std::string& name) {
    path_.resize(prefixes_.back());
    path_ += prefixes_.size() > 1 ? "." + name : name;
    return true;
  }
  bool end_object() {
    path_.resize(prefixes_.back());
    prefixes_.pop_back();
    return true;
  }
  bool start_array(std::size_t /*size*/) {
    positional_ = positional_ || (arrays_ == 0 && prefixes_.empty());
    return ++arrays_ <= deepest;
  }
  bool end_array() {
    --arrays_;
    return true;
  }
  static bool parse_error(std::size_t /*position*/, const std::string& /*token*/,
                          const nlohmann::json::exception& /*error*/) {
    return false;
  }

 private:
  static constexpr std::size_t deepest = 64;

  bool ignored() const { return positional_ ? arrays_ > 1 || !prefixes_.empty() : arrays_ > 0; }

  bool value(std::string text) {
    if (ignored()) return true;
    rows_.store(prefixes_.empty() ? std::to_string(++position_) : path_, std::move(text));
    return true;
  }

  JsonRows& rows_;
  std::string path_;
  std::vector<std::size_t> prefixes_;
  std::size_t arrays_ = 0;
  bool positional_ = false;  ///< the record is an array, whose items are the columns
  std::size_t position_ = 0;
};

bool is_json(Input& input, const std::string& encoding) {
  JsonRows rows(input, encoding, {}, true);
  Row row;
  // A log that was cut to size may start in the middle of a record.
  for (int tries = 0; tries < 2 && rows.next(row); ++tries) {
    if (row.fault.empty()) return true;
  }
  return false;
}

JsonRows::JsonRows(Input& input, const std::string& encoding, const std::vector<std::string>& names,
                   bool learn)
    : text_(input, encoding), learn_(learn), names_(names), values_(names.size()) {
  for (std::size_t i = 0; i < names.size(); ++i) columns_.emplace(names[i], i);
}

bool JsonRows::next(Row& row) {
  const bool found = find_record();
  if (!found && !in_list_) return false;
  row.line = line_;
  row.cells.clear();
  row.fault.clear();
  if (!found) {
    in_list_ = false;
    row.fault = "the JSON array is not closed, so the file is cut short";
    return true;
  }
  const std::size_t length = record_length();
  const std::string_view record = text_.unread().substr(0, length);
  const bool opens = record[0] == '{' || record[0] == '[';
  if (!(opens || in_list_) || !(parse(record) || parse(mended_json(record)))) {
    row.fault = "the record is not valid JSON";
  } else {
    row.cells.assign(values_.begin(), values_.end());
  }
  pass(length);
  return true;
}

char JsonRows::peek(std::size_t offset) {
  while (offset >= text_.unread().size()) {
    if (offset > max_line_bytes) {
      throw model::InputError(
          fmt::format("{}, line {}: the line or record is longer than the limit of {} bytes; the "
                      "file should have one row or JSON record on each line",
                      text_.file(), line_, max_line_bytes));
    }
    if (!text_.fetch()) return '\0';
  }
  const char c = text_.unread()[offset];
  return c == '\0' ? ' ' : c;
}

void JsonRows::pass(std::size_t bytes) {
  line_ += count_line_ends(text_.unread().substr(0, bytes));
  text_.skip(bytes, 0);
}

/// Passes over what stands between records.
bool JsonRows::find_record() {
  for (char c = peek(0); c != '\0'; c = peek(0)) {
    std::size_t length = c == '\r' && peek(1) == '\n' ? 2 : 1;
    if (c == '#' || c == '`' || (c == '/' && peek(1) == '/')) {
      while (peek(length) != '\0' && peek(length) != '\n' && peek(length) != '\r') ++length;
    } else if (c == '[' && !started_ && opens_list()) {
      started_ = in_list_ = true;
    } else if (c == ']' && in_list_) {
      started_ = in_list_ = false;
    } else if (c == '\xEF' && peek(1) == '\xBB' && peek(2) == '\xBF') {
      length = 3;
    } else if (!is_json_space(c) && c != ',' && c != '\x1E') {
      started_ = true;
      return true;
    }
    pass(length);
  }
  return false;
}

/// Whether a bracket opens the list of all records, and is not the first of them.
bool JsonRows::opens_list() {
  std::size_t at = 1;
  while (is_json_space(peek(at))) ++at;
  if (peek(at) == '{' || peek(at) == '[') return true;
  // So does an array of numbers that is the whole file, or too long for a row.
  constexpr std::size_t longest_row = 1 << 16;
  const auto in_numbers = [](char c) {
    return is_digit(c) || is_json_space(c) ||
           std::string_view(",.eE+-").find(c) != std::string_view::npos;
  };
  while (at < longest_row && in_numbers(peek(at))) ++at;
  if (at >= longest_row) return true;
  if (peek(at++) != ']') return false;
  while (is_json_space(peek(at))) ++at;
  return peek(at) == '\0';
}

/// To the bracket that closes the record. A broken one ends with its line if it can be told to.
std::size_t JsonRows::record_length() {
  const char opener = peek(0);
  const bool bracketed = opener == '{' || opener == '[';
  int depth = 0;
  bool in_string = false;
  for (std::size_t at = 0;; ++at) {
    const char c = peek(at);
    if (c == '\0' || (in_list_ && !bracketed && at > 0 && (c == ',' || c == ']'))) return at;
    if (c == '\n' || c == '\r') {
      const std::size_t next_line = at + (c == '\r' && peek(at + 1) == '\n' ? 2 : 1);
      if (!bracketed || in_string || peek(next_line) == opener) return at;
    } else if (in_string && c == '\\' && peek(at + 1) != '\0') {
      ++at;
    } else if (c == '"') {
      in_string = !in_string;
    } else if (bracketed && !in_string) {
      if (c == '{' || c == '[') ++depth;
      if ((c == '}' || c == ']') && --depth == 0) {
        // "[1.5] 2.5" is a line of a log.
        if (opener == '{' || in_list_ || !is_blank(peek(at + 1))) return at + 1;
        if (is_json_space(peek(at + 2)) || peek(at + 2) == '\0') return at + 1;
      }
    }
  }
}

bool JsonRows::parse(std::string_view record) {
  for (std::string& value : values_) value.clear();
  Collector collector(*this);
  return nlohmann::json::sax_parse(record.begin(), record.end(), &collector);
}

void JsonRows::store(const std::string& key, std::string value) {
  constexpr std::size_t most_columns = 2000;
  auto column = columns_.find(key);
  if (column == columns_.end()) {
    if (!learn_ || names_.size() == most_columns) return;
    column = columns_.emplace(key, names_.size()).first;
    names_.push_back(key);
    values_.emplace_back();
  }
  values_[column->second] = std::move(value);
}

}  // namespace crossq::io::reading
