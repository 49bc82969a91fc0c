#pragma once

#include <cstdint>
#include <string>

#include "crossq/analytic/solution.hpp"
#include "crossq/sim/estimates.hpp"

/// Numbers for people. Infinity and NaN come out as words.
namespace crossq::io::render {

inline constexpr int most_digits = 12;
/// For what a pass over a trace gives: exact, but for rounding in a long sum.
inline constexpr int replay_digits = 9;

/// At most this many significant digits, without trailing zeros.
std::string number(double value, int digits = 4);

/// The value down to the digit that its absolute error reaches.
std::string rounded(double value, double error, int max_digits = most_digits);

/// An error, rounded up.
std::string error_text(double error);

/// How far the digits that `rounded` prints may lie from the truth.
std::string printed_error(const analytic::Value& value, int max_digits = most_digits);

/// "10.02 ± 0.09", or "2.1 [1.5, 4.0]" if lopsided, or "< 5.3e-7" for an event never seen.
std::string estimate(const sim::Interval& interval);

/// "9.93 to 10.11", rounded outwards.
std::string range(double low, double high);

/// "8,000,000".
std::string count(std::int64_t value);

/// "1 row", "2 rows".
std::string counted(std::int64_t value, const std::string& noun);

std::string percent(double share, int digits = 6);
/// "+12.3%".
std::string signed_percent(double share);

/// "1.2 ms".
std::string duration(double seconds);

}  // namespace crossq::io::render
