#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <limits>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "crossq/model/law.hpp"

namespace crossq::sim::kernel {

/// The independent runs in a work unit, whatever the instruction set.
inline constexpr std::size_t lanes = 16;

/// The points at which a histogram of the wait is cut. Made by a Kernel, for that kernel alone.
struct WaitGrid {
  std::vector<double> points;  ///< ascending; empty for no histogram
  std::vector<double> ticks;   ///< the same in the kernel's unit of time
  int octave_bits = -1;        ///< log2 of a graded grid's points per octave; else -1
};

/// What one work unit is to do. The result depends on these and on the laws, nothing else.
struct Work {
  std::uint64_t seed = 0;
  std::uint64_t unit = 0;  ///< no two units of a seed share a random number
  /// Each lane serves this many (at least 1), then goes on until the next arrival finds no wait.
  std::int64_t customers = 1;
  /// Laid end to end, the lanes are one run from an empty system. It ends after this many customers
  /// at the latest, even within a cycle, and later lanes are left empty.
  std::int64_t total = std::numeric_limits<std::int64_t>::max();
  std::vector<double> tails;
  WaitGrid grid;
  /// The histogram counts each customer with probability 1/stride, regardless of the waits. A
  /// power of two. Neighbouring waits are much alike, so at high loads 8 or 16 costs
  /// little precision, and it is needed for full speed.
  int stride = 1;
};

/// Sums over the customers of one lane, which starts empty; times are in the laws' own unit. A
/// customer's gap, idle period and interdeparture time are those that follow it.
struct LaneSums {
  std::int64_t customers = 0;
  std::int64_t cycles = 0;        ///< completed ones
  std::int64_t waiting = 0;       ///< customers with W > 0
  std::int64_t idle_periods = 0;  ///< of positive length
  bool complete = true;           ///< false if Work::total cut a cycle short
  double gaps = 0;
  double services = 0;
  double waits = 0;
  double squared_waits = 0;
  double idle_time = 0;
  double interdepartures = 0;
  double squared_interdepartures = 0;
  std::vector<std::int64_t> above;  ///< customers with W > t, for each of Work::tails
  /// Element k counts sampled waits in (points[k-1], points[k]]; one more holds those beyond the
  /// grid. Divide by the histogram's own total, not by `customers`.
  std::vector<std::int64_t> histogram;
};

using UnitSums = std::array<LaneSums, lanes>;

/// A lane run on given inputs.
struct Replay {
  std::vector<double> waits;
  LaneSums sums;
};

/// Lindley's recursion on vectors, for single service with unlimited room. Laws with atoms run in
/// whole ticks of their common lattice, so that ties are exact. Immutable, cheap to copy and safe
/// to share between threads; construction builds the samplers' tables, so do it once a run.
class Kernel {
 public:
  Kernel(const model::Law& arrival, const model::Law& service);

  /// The fast grid. It starts at 0 and takes `points_per_octave` (a power of two) equal steps,
  /// then as many of twice the size, and so on until it passes `top`. So beyond the first octave
  /// neighbours differ by at most 2/points_per_octave of their value. The first step is the
  /// largest power of two of ticks that is at most `step`, but a whole tick if all waits are.
  WaitGrid graded_grid(double step, double top, int points_per_octave) const;
  /// Any ascending points, at the cost of a binary search for each sampled customer.
  WaitGrid grid_at(std::vector<double> points) const;
  /// The lattice that holds every wait, if there is one.
  std::optional<model::Lattice> wait_lattice() const;

  /// Gives nothing if `stop`, which is polled about every millisecond, returned true. A unit
  /// costs some 30 µs besides its customers, so lanes of 4,096 or more run at nearly full speed.
  std::optional<UnitSums> run(const Work& work, const std::function<bool()>& stop = {}) const;

  /// For tests: the same recursion on gaps.size() customers, with the tails and the grid of `work`.
  /// `services` has one more element, which ends the last interdeparture time.
  Replay replay(std::span<const double> gaps, std::span<const double> services,
                const Work& work = {}) const;

 private:
  struct State;
  std::shared_ptr<const State> state_;
};

}  // namespace crossq::sim::kernel
