#pragma once

#include <array>
#include <cstdint>
#include <string>

namespace crossq::io::reading {

using Int128 = __int128_t;

/// digits × 10^exponent. Sums and products are exact up to 36 digits, so that the difference of
/// two timestamps, or a scaled size, is rounded only once: when it becomes a double.
struct Decimal {
  Int128 digits = 0;
  int exponent = 0;
};

Decimal operator+(Decimal a, Decimal b);
Decimal operator*(Decimal a, Decimal b);

inline Decimal operator-(Decimal a, Decimal b) {
  if (a.exponent == b.exponent && (a.digits ^ b.digits) >= 0) {
    return {a.digits - b.digits, a.exponent};
  }
  return a + Decimal{-b.digits, b.exponent};
}

inline bool operator<(Decimal a, Decimal b) { return (a - b).digits < 0; }

/// Such as "150e-2": every digit, trailing zeros too.
std::string to_text(Decimal x);

double long_to_double(Decimal x);

/// The nearest double.
inline double to_double(Decimal x) {
  static constexpr std::array<double, 23> exact_powers = {
      1e0,  1e1,  1e2,  1e3,  1e4,  1e5,  1e6,  1e7,  1e8,  1e9,  1e10, 1e11,
      1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22};
  const auto places = static_cast<unsigned>(-x.exponent);
  if (x.digits >> 53 != 0 || places >= exact_powers.size()) return long_to_double(x);
  return static_cast<double>(static_cast<std::int64_t>(x.digits)) / exact_powers[places];
}

}  // namespace crossq::io::reading
