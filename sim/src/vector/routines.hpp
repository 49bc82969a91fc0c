#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "vector/alias.hpp"
#include "vector/streams.hpp"

namespace crossq::sim::kernel {

struct alignas(64) Block : std::array<double, block_size> {};

/// Turns a word into origin + e · u, or origin + step · floor(e · u) if there is a step. The top
/// bits of the word choose the extent e, and the low 48 give the fraction u.
struct Layers {
  /// u is below the inverse of this, so an extent is this many times its layer's width.
  static constexpr double stretch = 16;
  /// The extent that stands for "draw from the remainder": it makes the result negative.
  static constexpr double miss = -1e307;

  std::vector<double> extents;  ///< a power of two of them, from 2 to 4,096
  double origin = 0;
  double step = 0;
};

/// The places in a block whose words chose Layers::miss, in ascending order.
struct Misses {
  std::array<std::uint16_t, block_size> places;
  std::size_t count = 0;
};

/// The state and the running sums of `width` lanes, in ticks.
struct alignas(64) LaneGroup {
  template <class T>
  using Row = std::array<T, width>;

  Row<double> wait{};  ///< of the next customer
  Row<double> idle{};  ///< before the next customer
  Row<double> services{};
  Row<double> waits{};
  Row<double> squared_waits{};
  Row<double> idle_time{};
  Row<double> squared_interdepartures{};
  Row<std::int64_t> delays{};  ///< customers whose successor has to wait
  Row<std::int64_t> ties{};    ///< customers whose successor comes just as they leave
};

/// All the code that is compiled once for each instruction set. Every set gives the same bits,
/// except that sums of squares round differently without a fused multiply-add.
struct Routines {
  const char* name;
  /// Replaces Streams::words by the next block of them.
  void (*renew_words)(Streams&);
  /// These two use Streams::words and renew them.
  void (*draw_table)(const Alias<double>&, Streams&, Block& values);
  void (*draw_layers)(const Layers&, Streams&, Block& values, Misses&);
  /// Serves a block of customers, a row at a time, and gives their waits.
  void (*advance)(LaneGroup&, const Block& gaps, const Block& services, bool count_ties,
                  Block& waits);
  LaneGroup::Row<std::int64_t> (*count_above)(const Block& waits, double level);
};

/// Those for the best instruction set of this machine.
const Routines& routines();

/// The Highway targets that are compiled in and that this machine can run.
std::vector<std::int64_t> runnable_targets();

}  // namespace crossq::sim::kernel
