#pragma once

#include "chains/numbers.hpp"

/// The largest models that the chains take on. The pages in docs/methods list them.
namespace crossq::analytic::chains {

inline constexpr Index max_single_room = 100'000;
inline constexpr Index max_batch_room = 30'000;
inline constexpr Index max_unlimited_batch = 2'000;
inline constexpr Index max_matrix_states = 2'000;
/// The states listed for a count law with unlimited room.
inline constexpr Index max_listed_states = 32'768;
/// The convolutions spent on a waiting-time law with a finite room or batches.
inline constexpr Index max_wait_stages = 2'500;
/// The states that a transient follows at once.
inline constexpr Index max_transient_states = 1'000'000;

}  // namespace crossq::analytic::chains
