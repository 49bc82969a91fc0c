#pragma once

#include <cstdint>
#include <optional>

#include "crossq/model/control.hpp"

namespace crossq::analytic {

enum class Method {
  automatic,      ///< an embedded chain where one applies, else the factorisation
  factorisation,  ///< Wiener–Hopf, even where a chain applies
  power,
  bracket,
};

/// How a law is moved onto a lattice.
enum class Rounding { mean, down, up, nearest, moments };

/// When the power method stops.
enum class Stop {
  distance,  ///< when the estimated distance from the fixed point is small
  textbook,  ///< when a step changes the mean by less than 1e-6
};

struct Options {
  Method method = Method::automatic;
  /// Solve on this lattice alone. Errors still measure the distance from the model as given.
  std::optional<double> step;
  Rounding rounding = Rounding::mean;
  int moments = 2;  ///< how many Rounding::moments matches
  Stop stop = Stop::distance;
  /// The relative error to reach, in place of the method's own.
  std::optional<double> tolerance;
  /// Give the transition matrix over this many states at most.
  std::optional<std::int64_t> matrix_states;
  /// Seconds after which an iteration gives what it has, marked as inaccurate.
  double time_limit = 60;
  model::Control control;
};

}  // namespace crossq::analytic
