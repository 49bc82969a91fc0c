#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace crossq::validation {

/// A number and the range that it stands for.
struct ClaimedValue {
  double value = 0;
  double low = 0;
  double high = 0;
};

/// As exact as its digits: "1.41" is 1.405 to 1.415. "1.41+-0.02" gives its own range, and a
/// fraction is exact. Throws InputError.
ClaimedValue parse_claimed_value(std::string_view text);

struct Claim {
  std::string metric;
  ClaimedValue claimed;
};

/// Reads METRIC=VALUE. Throws InputError.
Claim parse_claim(std::string_view text);

/// A user's own P(W ≤ t).
struct CdfClaim {
  std::string source;     ///< the file's name
  std::vector<double> t;  ///< ascending and distinct
  std::vector<ClaimedValue> probability;
};

}  // namespace crossq::validation
