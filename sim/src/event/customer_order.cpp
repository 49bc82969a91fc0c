#include "event/customer_order.hpp"

namespace crossq::sim::event {

SamplePath sample_path(std::span<const Customer> customers, bool in_batches) {
  SamplePath path;
  const auto corner = [&](double time, double work) {
    path.time.push_back(path.time.empty() ? time : std::max(time, path.time.back()));
    path.work.push_back(work);
  };
  double free_at = 0;
  std::int64_t batch = 0;
  for (const Customer& customer : customers) {
    if (customer.batch <= batch) continue;
    const double time = in_batches ? customer.start : customer.arrival;
    if (free_at < time) corner(free_at, 0);
    corner(time, std::max(0.0, free_at - time));
    corner(time, customer.departure - time);
    free_at = customer.departure;
    batch = customer.batch;
  }
  if (batch > 0) corner(free_at, 0);
  return path;
}

}  // namespace crossq::sim::event
