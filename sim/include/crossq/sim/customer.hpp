#pragma once

#include <cstdint>
#include <functional>

namespace crossq::sim {

/// What became of one arrival. Times count from the first arrival.
struct Customer {
  double arrival = 0;
  double gap = 0;          ///< since the arrival before, free of the clock's rounding
  double service = 0;      ///< its batch's service time; if it was not served, its own or 0
  double start = 0;        ///< NaN if it was not served
  double departure = 0;    ///< NaN if it was not served
  std::int64_t batch = 0;  ///< the number of its batch, from 1; 0 if it was not served
  bool lost = false;
};

/// Receives the customers in order of arrival, one call at a time.
using CustomerSink = std::function<void(const Customer&)>;

}  // namespace crossq::sim
