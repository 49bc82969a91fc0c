#pragma once

#include <optional>
#include <string>
#include <string_view>

#include <fmt/core.h>

#include "crossq/model/parse_law.hpp"
#include "crossq/sim/simulate.hpp"
#include "support/catch.hpp"

namespace crossq::sim::testing {

inline model::Queue queue_of(std::string_view arrival, std::string_view service,
                             std::int64_t threshold = 1, std::int64_t batch = 1,
                             std::optional<std::int64_t> room = {}) {
  return {model::parse_law(arrival), model::parse_law(service), threshold, batch, room};
}

inline model::Level level(const std::string& text) { return {text, std::stod(text)}; }

/// So confident that a test which expects the truth inside an interval holds for almost any seed.
inline Options sure(double precision, Engine engine = Engine::automatic) {
  return {.precision = precision, .confidence = 0.99999, .engine = engine};
}

inline Options fixed(std::int64_t customers, Engine engine = Engine::automatic) {
  return {.customers = customers, .confidence = 0.99999, .engine = engine};
}

/// `error` is that of the expected value.
inline void check_holds(const Estimates& estimates, const std::string& name, double expected,
                        double error = 0) {
  const Interval& interval = estimates.metrics.at(name);
  INFO(fmt::format("{}: {} is to lie in [{}, {}] {}", name, expected, interval.low, interval.high,
                   interval.note));
  CHECK(interval.trusted);
  CHECK(interval.low <= expected + error);
  CHECK(interval.high >= expected - error);
}

template <class Function>
bool holds(const Band& band, Function expected) {
  for (std::size_t i = 0; i < band.x.size(); ++i) {
    const double value = expected(band.x[i]);
    if (!(band.low[i] <= value + 1e-12 && value - 1e-12 <= band.high[i])) return false;
  }
  return band.trusted && !band.x.empty();
}

}  // namespace crossq::sim::testing
