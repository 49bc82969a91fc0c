#include "crossq/validation/claim.hpp"

#include <fmt/format.h>

#include <cmath>
#include <limits>

#include "crossq/model/error.hpp"
#include "crossq/model/metric.hpp"
#include "crossq/model/parse_law.hpp"
#include "crossq/model/text.hpp"

namespace crossq::validation {
namespace {

/// Half a unit of the last digit of a valid number; 0 for a fraction.
double half_last_digit(std::string_view number) {
  if (number.find('/') != std::string_view::npos) return 0;
  const std::size_t e = number.find_first_of("eE");
  double power =
      e == std::string_view::npos ? 0 : model::parse_number(number.substr(e + 1), "the exponent");
  const std::string_view digits = number.substr(0, e);
  if (const std::size_t point = digits.find('.'); point != std::string_view::npos) {
    power -= static_cast<double>(digits.size() - point - 1);
  }
  return std::pow(10.0, power) / 2;
}

}  // namespace

ClaimedValue parse_claimed_value(std::string_view text) {
  text = model::trimmed(text);
  if (const std::string word = model::lower_case(text); word == "inf" || word == "infinite") {
    constexpr double infinity = std::numeric_limits<double>::infinity();
    return {infinity, infinity, infinity};
  }
  for (const std::string_view sign : {"+/-", "+-", "±"}) {
    const std::size_t at = text.find(sign);
    if (at == std::string_view::npos) continue;
    const double value = model::parse_number(text.substr(0, at), "the claimed value");
    std::string_view margin = model::trimmed(text.substr(at + sign.size()));
    const bool is_percent = margin.ends_with('%');
    if (is_percent) margin.remove_suffix(1);
    const double half =
        model::parse_number(margin, "the margin") * (is_percent ? std::abs(value) / 100 : 1);
    if (half < 0) {
      throw model::InputError(fmt::format("the margin must be 0 or more, but was {}", half));
    }
    return {value, value - half, value + half};
  }
  const double value = model::parse_number(text, "the claimed value");
  const double half = half_last_digit(text);
  return {value, value - half, value + half};
}

Claim parse_claim(std::string_view text) {
  const std::size_t equals = text.find('=');
  if (equals == std::string_view::npos) {
    throw model::InputError(fmt::format(
        "write a claim as METRIC=VALUE, such as wait.mean=1.41, not {}", model::in_quotes(text)));
  }
  return {model::parse_metric(text.substr(0, equals)).name,
          parse_claimed_value(text.substr(equals + 1))};
}

}  // namespace crossq::validation
