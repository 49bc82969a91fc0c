#include "read/plain_rows.hpp"

#include <bit>
#include <cstring>

#include "read/cells.hpp"
#include "read/characters.hpp"

// The zero bytes after the reader's text match nothing here, so no loop needs to check for the end.
namespace crossq::io::reading {
namespace {

/// Appends the digits at `at` to `value`, eight at a time, and gives their end.
[[gnu::always_inline]] inline const char* scan_digits(const char* at, std::uint64_t& value) {
  static constexpr std::array<std::uint64_t, 9> scales = {
      1, 10, 100, 1000, 10'000, 100'000, 1'000'000, 10'000'000, 100'000'000};
  for (;;) {
    std::uint64_t word = 0;
    std::memcpy(&word, at, sizeof word);
    if constexpr (std::endian::native == std::endian::big) word = __builtin_bswap64(word);
    word ^= 0x3030303030303030;
    const std::uint64_t others = ((word + 0x7676767676767676) | word) & 0x8080808080808080;
    const int count = std::countr_zero(others) / 8;
    if (count == 0) return at;
    // Neighbours merge into numbers of two, four and eight digits.
    word <<= 64 - 8 * count;
    word = (word * 10 + (word >> 8)) & 0x00FF00FF00FF00FF;
    word = (word * 100 + (word >> 16)) & 0x0000FFFF0000FFFF;
    word = (word * 10'000 + (word >> 32)) & 0xFFFFFFFF;
    value = value * scales[count] + word;
    at += count;
    if (count < 8) return at;
  }
}

const char* scan_exponent(const char* at, int& exponent) {
  const bool negative = *at == '-';
  if (negative || *at == '+') ++at;
  if (!is_digit(*at)) return nullptr;
  int size = *at++ - '0';
  if (is_digit(*at)) size = size * 10 + (*at++ - '0');
  exponent += negative ? -size : size;
  return exponent < 40 ? at : nullptr;
}

/// Whether the number has at most 19 digits after its leading zeros.
bool fits_64_bits(const char* first, std::ptrdiff_t digits) {
  for (; *first == '0' || *first == '.' || *first == ','; ++first) {
    if (*first == '0' && --digits <= 19) return true;
  }
  return false;
}

/// The end of the number, or null if it is not a plain one.
[[gnu::always_inline]] inline const char* scan_number(const char* first, int mark, Decimal factor,
                                                      Decimal& number) {
  std::uint64_t digits = 0;
  int exponent = 0;
  const char* at = scan_digits(first, digits);
  std::ptrdiff_t count = at - first;
  if (count == 0) return nullptr;
  if (*at == mark) {
    const char* fraction = at + 1;
    at = scan_digits(fraction, digits);
    count += at - fraction;
    exponent = static_cast<int>(fraction - at);
  }
  if (count > 19 && (count > 30 || !fits_64_bits(first, count))) return nullptr;
  if (*at == 'e' || *at == 'E') at = scan_exponent(at + 1, exponent);
  number = {static_cast<Int128>(static_cast<__uint128_t>(digits) *
                                static_cast<std::uint64_t>(factor.digits)),
            exponent + factor.exponent};
  return at;
}

/// The end of a cell that is not used; it stops early at whatever might quote or comment.
template <bool between_blanks>
const char* pass_cell(const char* at, char delimiter) {
  for (;; ++at) {
    const char c = *at;
    if (c == delimiter || c == '"' || static_cast<unsigned char>(c) < ' ') return at;
    if (between_blanks && (c == '[' || c == '#')) return at;
  }
}

template <bool between_blanks>
[[gnu::always_inline]] inline const char* pass_padding(const char* at) {
  while (*at == ' ' || (between_blanks && *at == '\t')) ++at;
  return at;
}

template <bool between_blanks>
std::size_t read_plain(const PlainRows& plan, LineReader& lines, Decimal& last_time,
                       std::span<model::TraceRow> out) {
  const char delimiter = plan.delimiter;
  const auto mark_of = [&](const PlainRows::Field& field) {
    return field.mark && field.mark != delimiter ? int{*field.mark} : 256;
  };
  const PlainRows::Field service = plan.service.value_or(PlainRows::Field{plan.width});
  const PlainRows::Field arrival = plan.arrival;
  const int arrival_mark = mark_of(arrival);
  const int service_mark = mark_of(service);
  const std::size_t width = plan.width;
  const bool has_gaps = plan.has_gaps;

  Decimal time;
  Decimal work;
  const auto scan_row = [&](const char* at) -> const char* {
    at = pass_padding<between_blanks>(at);
    // Comments, totals and repeated headers all start with something else.
    if (!is_digit(*at)) return nullptr;
    for (std::size_t column = 0;;) {
      const char* first = at;
      if (column == arrival.column) {
        at = scan_number(at, arrival_mark, arrival.factor, time);
      } else if (column == service.column) {
        at = scan_number(at, service_mark, service.factor, work);
      } else {
        at = pass_cell<between_blanks>(at, delimiter);
      }
      if (at == nullptr || (between_blanks && at == first)) return nullptr;
      if (++column == width) break;
      if (between_blanks ? !is_blank(*at) : *at != delimiter) return nullptr;
      at = pass_padding<between_blanks>(at + 1);
    }
    if (*at == '\n') return at + 1;
    at = pass_padding<between_blanks>(at);
    if (*at == '\r') ++at;
    return *at == '\n' ? at + 1 : nullptr;
  };

  const char* const start = lines.unread().data();
  const char* at = start;
  Decimal before = last_time;
  std::size_t count = 0;
  for (; count < out.size(); ++count) {
    const char* next = scan_row(at);
    if (next == nullptr) break;
    const Decimal gap = has_gaps ? time : time - before;
    if (gap.digits < 0) break;
    out[count] = {to_double(gap), to_double(work)};
    before = time;
    at = next;
  }
  last_time = before;
  lines.skip(static_cast<std::size_t>(at - start), static_cast<std::int64_t>(count));
  return count;
}

}  // namespace

std::size_t PlainRows::read(LineReader& lines, Decimal& time,
                            std::span<model::TraceRow> out) const {
  return delimiter == blanks ? read_plain<true>(*this, lines, time, out)
                             : read_plain<false>(*this, lines, time, out);
}

}  // namespace crossq::io::reading
