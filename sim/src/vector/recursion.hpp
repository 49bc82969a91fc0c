#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "vector/kernel.hpp"
#include "vector/routines.hpp"
#include "vector/sampler.hpp"

namespace crossq::sim::kernel {

/// Lindley's recursion and its sums for `width` lanes, in ticks. The lanes advance together by
/// blocks, and then each finishes by itself.
class Recursion {
 public:
  /// `phases` decides which customers the histogram samples. It and `work` must outlive this.
  Recursion(const Work& work, const Ticks& ticks, bool has_ties, Xoshiro& phases);

  /// Serves block_rows customers of every lane, and gives their waits.
  const Block& serve_block(const Block& gaps, const Block& services);
  void serve(std::size_t lane, double gap, double service);

  std::int64_t customers(std::size_t lane) const { return sums_[lane].customers; }
  double next_wait(std::size_t lane) const { return group_.wait[lane]; }

  /// Takes a lane back to its start.
  void clear(std::size_t lane);
  /// Ends a lane. The next customer's service closes the last interdeparture time.
  LaneSums finish(std::size_t lane, double next_service);

 private:
  /// Finds a wait's element of the histogram.
  class Bins {
   public:
    explicit Bins(const WaitGrid& grid);
    std::size_t graded(double wait) const;
    std::size_t operator()(double wait) const;

   private:
    std::span<const double> points_;
    bool is_graded_;
    double per_step_ = 0;
    double first_octave_ = 0;
    int shift_ = 0;
  };

  void start(std::size_t lane, double first_service);
  void sample_block();
  std::size_t random_phase() { return phases_() >> 32 & (stride_ - 1); }

  LaneGroup group_;
  Block waits_;
  const Routines& routines_;
  Ticks ticks_;
  bool has_ties_;
  Xoshiro& phases_;
  std::size_t stride_;
  Bins bins_;
  std::vector<double> tails_;
  LaneGroup::Row<double> first_service_{};
  LaneGroup::Row<LaneSums> sums_;
};

}  // namespace crossq::sim::kernel
