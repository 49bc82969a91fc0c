#pragma once

#include <cmath>
#include <string>
#include <utility>
#include <vector>

#include "crossq/analytic/solve.hpp"
#include "crossq/model/parse_law.hpp"
#include "support/catch.hpp"

namespace known {

namespace model = crossq::model;
namespace analytic = crossq::analytic;

/// A negative room is unlimited.
inline model::Queue queue_of(const std::string& arrival, const std::string& service,
                             std::int64_t threshold = 1, std::int64_t batch = 1,
                             std::int64_t room = -1) {
  return {model::parse_law(arrival), model::parse_law(service), threshold, batch,
          room < 0 ? std::nullopt : std::optional(room)};
}

/// A model with answers from elsewhere. An answer is named as a metric, or as "law>x" for the
/// tail of a distribution.
struct Case {
  std::string name;
  std::string source;
  model::Queue queue;
  double tolerance;  ///< relative
  std::vector<std::pair<std::string, double>> expected;
};

/// The value is within the tolerance, and its error covers the true error without being more than
/// 100 times the tolerance. `source_error` is the relative error of the expected value.
inline void check_value(const analytic::Value& result, double expected, double tolerance,
                        double source_error = 0) {
  CHECK_THAT(result.value, WithinRel(expected, tolerance));
  CHECK(std::abs(result.value - expected) <= result.error + source_error * expected);
  CHECK(result.error <= 100 * tolerance * expected);
}

inline void check_case(const Case& known, double source_error = 0) {
  INFO(known.name << ", from " << known.source);
  model::Query query;
  for (const auto& [name, expected] : known.expected) {
    if (const auto sign = name.find('>'); sign != std::string::npos) {
      query.distributions.push_back(model::parse_distribution(name.substr(0, sign)));
    } else if (const auto tail = model::parse_metric(name).tail) {
      query.tails.push_back(*tail);
    }
  }
  const analytic::Solution solution = analytic::solve(known.queue, query);
  CHECK(solution.accurate);
  auto distribution = query.distributions.begin();
  for (const auto& [name, expected] : known.expected) {
    INFO(name);
    const auto sign = name.find('>');
    check_value(
        sign == std::string::npos
            ? solution.metrics.at(name)
            : solution.distributions.at(*distribution++).tail(std::stod(name.substr(sign + 1))),
        expected, known.tolerance, source_error);
  }
}

}  // namespace known
