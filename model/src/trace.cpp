#include "crossq/model/trace.hpp"

#include <algorithm>

namespace crossq::model {

std::vector<double> Trace::gaps() const {
  std::vector<double> gaps;
  gaps.reserve(rows.size());
  for (std::size_t i = 1; i < rows.size(); ++i) gaps.push_back(rows[i].gap);
  return gaps;
}

std::vector<double> Trace::services() const {
  std::vector<double> services;
  services.reserve(rows.size());
  for (const TraceRow& row : rows) services.push_back(row.service);
  return services;
}

TraceStream Trace::stream() const {
  return [rest = std::span<const TraceRow>(rows)](std::span<TraceRow> buffer) mutable {
    const std::size_t count = std::min(buffer.size(), rest.size());
    std::copy_n(rest.begin(), count, buffer.begin());
    rest = rest.subspan(count);
    return count;
  };
}

}  // namespace crossq::model
