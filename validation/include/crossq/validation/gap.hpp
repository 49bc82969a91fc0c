#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "crossq/validation/verdict.hpp"

namespace crossq::validation {

/// The mean waits of a trace replayed in random orders.
struct Shuffles {
  std::string what;  ///< "both", "gaps", "services" or "pairs" (gap and service kept together)
  double mean = 0;
  double sd = 0;
  double low = 0;  ///< low to high holds the middle 95%
  double high = 0;
  std::vector<double> waits;
};

/// A way in which the trace's order departs from independence.
struct Dependence {
  std::string what;  ///< such as "gaps.autocorrelation" or "services.drift"
  double value = 0;
  double p_value = 1;
  bool significant = false;
};

/// The mean wait under a further simplification of the renewal model.
struct Assumption {
  std::string what;  ///< "poisson_arrivals", "exponential_service", "both" or "kingman"
  double wait = 0;
};

/// Whether the renewal model explains a trace's replay, and if not, why. The figures are separate
/// experiments, not shares of the difference: their effects do not add.
struct Gap {
  Judgement judgement;
  double p_value = 1;
  double replayed = 0;
  std::optional<double> renewal;
  std::vector<Shuffles> shuffles;  ///< the first is "both", on which the verdict rests
  std::vector<Dependence> dependences;
  std::vector<Assumption> assumptions;
  std::vector<std::string> explanation;  ///< in sentences
};

}  // namespace crossq::validation
