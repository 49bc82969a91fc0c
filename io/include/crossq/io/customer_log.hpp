#pragma once

#include "crossq/io/output_file.hpp"
#include "crossq/sim/customer.hpp"

namespace crossq::io {

/// Writes a CSV header and gives a sink that adds a row for each customer, in a form that
/// read_trace reads back without flags. The file must outlive the sink.
sim::CustomerSink customer_log(OutputFile& file);

}  // namespace crossq::io
