#pragma once

#include "estimate/analysis.hpp"
#include "run/sample.hpp"
#include "run/watch.hpp"
#include "run/worker.hpp"

namespace crossq::sim {

/// A first short run from an empty system, and what it says of how to go on.
struct Survey {
  Sample sample;  ///< on wide grids, without its start-up
  Plan plan;      ///< with the method, the warm-up and the grids for the runs that follow
  double relaxation = 0;
  std::uint64_t streams = 0;  ///< how many it used, from 0 on
};

Survey survey(const estimate::Question& question, const Worker& worker, Watch& watch);

/// How many leading values to drop so that the rest have the least standard error (White's MSER).
/// It looks no further than the middle.
std::size_t mser_cut(std::span<const double> series);

}  // namespace crossq::sim
