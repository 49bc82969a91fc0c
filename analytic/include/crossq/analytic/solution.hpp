#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "crossq/model/metric.hpp"

namespace crossq::analytic {

/// A computed number. It is +infinity, with a note, for a moment that does not exist, and NaN,
/// with a note, for a quantity that is undefined (the mean wait of those who wait, if none do).
struct Value {
  double value = 0;
  double error = 0;  ///< absolute
  std::string note;
};

/// A computed law. It owns its data, so it outlives the call that made it.
struct Curve {
  /// P(X ≤ x) and P(X > x) at any x, each quick enough for a few hundred calls.
  std::function<Value(double)> cdf;
  std::function<Value(double)> tail;
  /// Ascending points that show the law well: its atoms, if they are few enough to list.
  std::vector<double> grid;
  bool discrete = false;  ///< to be drawn as steps
};

/// One quantity over the steps of a transient.
struct Series {
  std::vector<double> values;
  std::vector<double> errors;
};

/// The embedded chain's transition probabilities, from row to column.
struct TransitionMatrix {
  std::string state;  ///< what the states count, in words
  std::vector<std::vector<double>> rows;
  bool truncated = false;  ///< whether it is the top left corner of a larger matrix
};

struct Solution {
  std::string method;                 ///< a short key, such as "factorisation"
  std::string method_description;     ///< a phrase for people
  std::optional<double> step;         ///< of the lattice, where one stood in for the laws
  std::optional<std::int64_t> steps;  ///< iterations of the power method

  /// By the names in model::metric. A metric for which there is no method is absent.
  std::map<std::string, Value> metrics;
  std::map<model::Distribution, Curve> distributions;
  std::map<std::string, Series> transient;
  /// From Method::bracket: laws of waits that are surely shorter and surely longer.
  std::optional<Curve> shorter_wait;
  std::optional<Curve> longer_wait;
  std::optional<TransitionMatrix> matrix;

  /// False if a result missed the accuracy that its method promises; a warning says which.
  bool accurate = true;
  std::vector<std::string> warnings;
};

}  // namespace crossq::analytic
