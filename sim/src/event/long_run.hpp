#pragma once

#include <memory>
#include <vector>

#include "crossq/model/query.hpp"
#include "crossq/sim/customer.hpp"
#include "crossq/sim/estimates.hpp"
#include "event/engine.hpp"
#include "event/sampler.hpp"
#include "run/plan.hpp"

namespace crossq::sim::event {

/// A queue made ready for the event engine.
struct Model {
  Model(const model::Queue& queue, const model::Query& query);

  Discipline discipline;
  Ticks ticks;
  Sampler gaps;
  Sampler services;
  std::vector<double> tails;
};

/// One work unit: a path from an empty system, cut into stretches.
Rows run_unit(const Model& model, const Plan& plan, const Unit& unit, const Stop& stop);

/// A single path that goes on from unit to unit, and tells a sink of every customer.
class LoggedRun {
 public:
  LoggedRun(const Model& model, const Plan& plan, std::uint64_t stream, CustomerSink sink);
  ~LoggedRun();

  Rows run(const Unit& unit, const Stop& stop);
  /// Serves those who are left, uncounted, so that the sink has every arrival.
  void finish();

 private:
  struct State;
  std::unique_ptr<State> state_;
};

SamplePath first_customers(const Model& model, std::uint64_t seed, std::uint64_t stream);

}  // namespace crossq::sim::event
