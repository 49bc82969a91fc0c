#include "read/decimal.hpp"

#include <fast_float/fast_float.h>
#include <fmt/format.h>

#include <limits>
#include <optional>
#include <utility>

namespace crossq::io::reading {
namespace {

constexpr int decimal_capacity = 37;

constexpr auto powers_of_ten = [] {
  std::array<Int128, decimal_capacity + 1> powers{1};
  for (std::size_t i = 1; i < powers.size(); ++i) powers[i] = powers[i - 1] * 10;
  return powers;
}();

Int128 magnitude(Int128 x) { return x < 0 ? -x : x; }

Decimal without_last_digit(Decimal x) { return {x.digits / 10, x.exponent + 1}; }

Decimal within_capacity(Decimal x) {
  while (magnitude(x.digits) >= powers_of_ten.back()) x = without_last_digit(x);
  return x;
}

// With 64 bits of mantissa, the digits and the power are exact and their quotient is rounded
// once. Rounding it again is harmless unless it lies exactly between two doubles.
std::optional<double> through_long_double(Decimal x) {
  if constexpr (std::numeric_limits<long double>::digits < 64) return std::nullopt;
  static constexpr auto powers = [] {
    std::array<long double, 28> result{1};
    for (std::size_t i = 1; i < result.size(); ++i) result[i] = result[i - 1] * 10;
    return result;
  }();
  if (x.digits >> 64 != 0 || x.exponent < -27 || x.exponent > 27) return std::nullopt;
  const auto digits = static_cast<long double>(static_cast<std::uint64_t>(x.digits));
  const long double wide =
      x.exponent < 0 ? digits / powers[-x.exponent] : digits * powers[x.exponent];
  const auto rounded = static_cast<double>(wide);
  const long double mirrored = wide + (wide - rounded);
  if (mirrored != wide && static_cast<double>(mirrored) == mirrored) return std::nullopt;
  return rounded;
}

}  // namespace

Decimal operator+(Decimal a, Decimal b) {
  if (a.exponent < b.exponent) std::swap(a, b);
  if (a.digits == 0) return b;
  const int shift = a.exponent - b.exponent;
  if (shift <= decimal_capacity && magnitude(a.digits) < powers_of_ten[decimal_capacity - shift]) {
    return within_capacity({a.digits * powers_of_ten[shift] + b.digits, b.exponent});
  }
  while (magnitude(a.digits) < powers_of_ten[decimal_capacity - 1]) {
    a = {a.digits * 10, a.exponent - 1};
  }
  const int dropped = a.exponent - b.exponent;
  if (dropped <= decimal_capacity) a.digits += b.digits / powers_of_ten[dropped];
  return within_capacity(a);
}

Decimal operator*(Decimal a, Decimal b) {
  const auto size = [](Decimal x) { return static_cast<double>(magnitude(x.digits)); };
  if ((a.digits | b.digits) >> 60 != 0) {
    while (size(a) * size(b) > 1e38) {
      Decimal& longer = size(a) > size(b) ? a : b;
      longer = without_last_digit(longer);
    }
  }
  return within_capacity({a.digits * b.digits, a.exponent + b.exponent});
}

std::string to_text(Decimal x) { return fmt::format("{}e{}", x.digits, x.exponent); }

double long_to_double(Decimal x) {
  if (const auto quick = through_long_double(x)) return *quick;
  const std::string text = to_text(x);
  // Some versions of fast_float leave the value alone when it is out of range.
  double value = x.exponent > 0 ? std::numeric_limits<double>::infinity() : 0;
  fast_float::from_chars(text.data(), text.data() + text.size(), value);
  return value;
}

}  // namespace crossq::io::reading
