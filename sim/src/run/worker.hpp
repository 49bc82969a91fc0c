#pragma once

#include <optional>

#include "crossq/model/query.hpp"
#include "event/long_run.hpp"
#include "run/plan.hpp"
#include "transient/replication.hpp"
#include "vector/kernel.hpp"

namespace crossq::sim {

/// Does the work units of one method for one model. Safe to share between threads.
class Worker {
 public:
  Worker(const model::Queue& queue, const model::Query& query, bool with_kernel);

  Rows run(const Plan& plan, const Unit& unit, const Stop& stop) const;

  const event::Model& events() const { return events_; }
  const std::optional<kernel::Kernel>& kernel() const { return kernel_; }
  const std::optional<transient::Model>& transient() const { return transient_; }

 private:
  event::Model events_;
  std::optional<kernel::Kernel> kernel_;
  std::optional<transient::Model> transient_;
};

}  // namespace crossq::sim
