#pragma once

#include <cstddef>
#include <functional>
#include <span>
#include <vector>

namespace crossq::model {

/// One recorded customer. Gaps are kept in place of arrival times because an epoch time in
/// nanoseconds does not fit a double, while the exact difference of two is rounded only once.
struct TraceRow {
  double gap = 0;      ///< since the arrival before; 0 in the first row
  double service = 0;  ///< 0 where the trace has no service times
};

/// Fills the buffer with the next rows and says how many; 0 is the end.
using TraceStream = std::function<std::size_t(std::span<TraceRow>)>;

/// Customers in order of arrival.
struct Trace {
  std::vector<TraceRow> rows;
  bool has_service = true;

  /// The rows.size() − 1 gaps between the arrivals.
  std::vector<double> gaps() const;
  std::vector<double> services() const;
  /// Reads the rows from the first on. The trace must outlive the stream.
  TraceStream stream() const;
};

}  // namespace crossq::model
