#pragma once

#include <algorithm>
#include <cstdint>
#include <functional>
#include <limits>
#include <span>
#include <vector>

#include "crossq/model/metric.hpp"
#include "run/sums.hpp"

namespace crossq::sim {

enum class Method : std::int32_t {
  vector_cycles,  ///< whole regeneration cycles on the vector kernel
  event_cycles,   ///< the same on the event engine
  batch_means,    ///< consecutive batches after a warm-up
  replications,   ///< of a transient
};

/// Where a histogram is cut. Its last bin holds what lies beyond the last point.
struct Grid {
  model::Distribution of{};
  std::vector<double> points;  ///< ascending, and 0 is among them
  std::vector<double> shown;   ///< those of the points that make the band
};

/// The arguments of Kernel::graded_grid, if the wait's grid came from there.
struct Graded {
  double step = 0;
  double top = 0;
  std::int64_t points_per_octave = 0;
};

/// What all the work units of one stage share. With the model it fixes every byte of their rows.
struct Plan {
  Method method = Method::event_cycles;
  std::uint64_t seed = 0;
  std::int64_t warm_up = 0;
  std::int64_t stride = 1;  ///< the kernel's histogram counts one customer in so many
  Graded graded;
  /// A row holds this many sums, then the grids' bins. In a steady state they are the Sums and a
  /// count for each tail.
  std::size_t leading_columns = sum::count;
  std::vector<Grid> grids;

  const Grid* find_grid(model::Distribution of) const {
    const auto found = std::ranges::find(grids, of, &Grid::of);
    return found == grids.end() ? nullptr : &*found;
  }
  /// The column of a grid's first bin; for null, the width of a row.
  std::size_t first_column(const Grid* grid) const {
    std::size_t column = leading_columns;
    for (const Grid& each : grids) {
      if (&each == grid) break;
      column += each.points.size() + 1;
    }
    return column;
  }
  std::size_t columns() const { return first_column(nullptr); }
};

inline constexpr std::int64_t no_cap = std::int64_t{1} << 62;

/// A piece of work with a random stream of its own.
struct Unit {
  std::uint64_t index = 0;
  std::int64_t stretches = 1;  ///< rows to make
  std::int64_t length = 1;     ///< the least arrivals of a stretch; for a transient, replications
  std::int64_t cap = no_cap;   ///< the most arrivals of all its stretches together
};

/// A table of sums, a row for each stretch or group of stretches.
struct Rows {
  std::size_t columns = 1;
  std::vector<double> cells;
  std::int64_t warm_up = 0;
  bool complete = true;  ///< false if a stop cut the unit short

  std::size_t size() const { return cells.size() / columns; }
  std::span<double> operator[](std::size_t i) { return {cells.data() + i * columns, columns}; }
  std::span<const double> operator[](std::size_t i) const {
    return {cells.data() + i * columns, columns};
  }
  std::span<double> add_row() {
    cells.resize(cells.size() + columns);
    return (*this)[size() - 1];
  }
  double total(std::size_t column) const {
    double total = 0;
    for (std::size_t i = column; i < cells.size(); i += columns) total += cells[i];
    return total;
  }
  std::int64_t arrivals() const { return static_cast<std::int64_t>(total(sum::arrivals)); }
};

/// Polled every millisecond or so.
using Stop = std::function<bool()>;

}  // namespace crossq::sim
