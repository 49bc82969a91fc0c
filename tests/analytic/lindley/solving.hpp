#pragma once

#include <cmath>
#include <random>
#include <string>
#include <vector>

#include "crossq/analytic/solve.hpp"
#include "crossq/model/parse_law.hpp"
#include "support/catch.hpp"

namespace crossq::analytic::solving {

using model::Distribution;

inline model::Queue queue_of(const std::string& arrival, const std::string& service) {
  return {model::parse_law(arrival), model::parse_law(service)};
}

inline std::vector<model::Level> levels(const std::vector<std::string>& texts) {
  std::vector<model::Level> all;
  all.reserve(texts.size());
  for (const std::string& text : texts) all.push_back({text, std::stod(text)});
  return all;
}

inline Solution factorise(const model::Queue& queue, const model::Query& query = {}) {
  return solve(queue, query, {.method = Method::factorisation});
}

/// The error covers the truth, which is known to 15 digits, and is within the relative tolerance.
inline void check_covers(const Value& x, double truth, double tolerance) {
  CAPTURE(x.value, x.error, truth, x.value - truth);
  CHECK(std::abs(x.value - truth) <= x.error + 5e-15 * std::abs(truth));
  CHECK(x.error <= tolerance * std::abs(truth));
}

inline void check_overlap(const Value& x, const Value& y) {
  CAPTURE(x.value, x.error, y.value, y.error);
  CHECK(std::abs(x.value - y.value) <= x.error + y.error);
}

/// Two tables of up to six whole numbers, at a load from 0.3 to 0.9, where some customers wait.
inline model::Queue random_lattice_queue(unsigned seed) {
  std::mt19937 random(seed);
  const auto table = [&] {
    model::Table atoms;
    double total = 0;
    for (auto count = 1 + random() % 6; count > 0; --count) {
      atoms.values.push_back(static_cast<double>(random() % 16));
      total += atoms.probabilities.emplace_back(static_cast<double>(1 + random() % 100));
    }
    for (double& p : atoms.probabilities) p /= total;
    return model::Law(atoms);
  };
  for (;;) {
    model::Queue queue{table(), table()};
    if (queue.load() > 0.3 && queue.load() < 0.9 && !queue.never_falls_behind()) return queue;
  }
}

}  // namespace crossq::analytic::solving
