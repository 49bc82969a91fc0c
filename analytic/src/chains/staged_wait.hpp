#pragma once

#include <variant>

#include "chains/cycle.hpp"
#include "chains/profile.hpp"
#include "crossq/analytic/options.hpp"

namespace crossq::analytic::chains {

/// The tail of the wait, or why it cannot be had.
using WaitOrReason = std::variant<TimeFunction, std::string>;

/// The wait of an admitted customer with a finite room or batches: the rest of the running
/// service, one service for each full batch ahead, and any time until the batch has Θ members.
/// The services are added one at a time, by convolution, from the back of the room. The tail
/// keeps its digits down to `floor`.
WaitOrReason staged_wait(const Cycle& cycle, const model::Law& service, double rate, double floor,
                         const Options& options);

}  // namespace crossq::analytic::chains
