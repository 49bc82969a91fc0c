#pragma once

#include "crossq/model/trace_summary.hpp"
#include "crossq/validation/result.hpp"

namespace crossq::io {

/// What was read from a trace file.
struct Inspection {
  validation::TraceOrigin origin;
  model::TraceSummary summary;
};

}  // namespace crossq::io
