#include "crossq/io/customer_log.hpp"

#include <fmt/compile.h>
#include <fmt/format.h>

#include <cmath>

#include "customer_log_format.hpp"

namespace crossq::io {

sim::CustomerSink customer_log(OutputFile& file) {
  file.write(fmt::format("{}\n", fmt::join(customer_log_columns, ",")));
  return [&file](const sim::Customer& customer) {
    // Each number has the shortest digits that read back exactly.
    fmt::memory_buffer row;
    const auto out = fmt::appender(row);
    if (std::isnan(customer.start)) {
      fmt::format_to(out, FMT_COMPILE("{},,,"), customer.arrival);
    } else {
      fmt::format_to(out, FMT_COMPILE("{},{},{},{}"), customer.arrival, customer.start,
                     customer.departure, customer.batch);
    }
    fmt::format_to(out, FMT_COMPILE(",{},{},{}\n"), customer.lost ? 1 : 0, customer.service,
                   customer.gap);
    file.write({row.data(), row.size()});
  };
}

}  // namespace crossq::io
