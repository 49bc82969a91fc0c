#pragma once

#include <optional>
#include <string>
#include <vector>

#include "crossq/validation/result.hpp"

namespace crossq::validation {

/// One way to the mean wait.
struct Contender {
  std::string name;
  std::string kind;              ///< "solver", "approximation", "bound" or "simulation"
  std::optional<double> value;   ///< absent if it gave none; the note says why
  std::optional<double> error;   ///< as it states it; for a simulation, the half-width
  std::optional<double> off_by;  ///< its value minus the reference's
  double seconds = 0;
  std::string note;
};

struct Comparison {
  ModelSummary model;
  std::string metric;
  std::string reference;  ///< the contender with the least stated error
  std::uint64_t seed = 0;
  std::vector<Contender> contenders;
  std::vector<std::string> warnings;
};

}  // namespace crossq::validation
