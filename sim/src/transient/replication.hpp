#pragma once

#include <optional>
#include <vector>

#include "crossq/model/query.hpp"
#include "crossq/sim/customer.hpp"
#include "event/engine.hpp"
#include "event/sampler.hpp"
#include "run/plan.hpp"

namespace crossq::sim::transient {

/// The columns that a row has for each step, followed by a count for each tail. A mean has four:
/// the count and the sums of the first three powers, in ticks.
namespace column {
enum Index : std::size_t { found = 0, left = 4, wait = 8, delayed = 12, tails };
}  // namespace column

/// A transient made ready for the event engine.
struct Model {
  Model(const model::Queue& queue, const model::Query& query);

  struct Phase {
    std::int64_t customers;
    event::Sampler gaps;
    event::Sampler services;
  };

  /// Where a step's columns begin, counting steps from 0. Column 0 counts the replications.
  std::size_t first_column(std::int64_t step) const {
    return 1 + static_cast<std::size_t>(step) * (column::tails + tails.size());
  }
  std::size_t columns() const { return first_column(steps); }
  /// A first wait says nothing of how many are present.
  bool has_counts() const { return !initial || !initial_is_wait; }

  event::Discipline discipline;
  std::int64_t steps;
  bool initial_is_wait;
  std::vector<model::Law> laws;  ///< all that are times
  event::Ticks ticks;
  std::vector<Phase> phases;  ///< the last one never ends
  std::optional<event::Sampler> initial;
  std::vector<double> tails;  ///< in ticks
};

/// One row of sums over `unit.length` independent replications.
Rows replicate(const Model& model, const Plan& plan, const Unit& unit, const Stop& stop);

/// Tells the sink of the first customers of one replication, those present at the start included.
void log_replication(const Model& model, std::uint64_t seed, std::uint64_t stream,
                     std::int64_t arrivals, const CustomerSink& sink);

}  // namespace crossq::sim::transient
