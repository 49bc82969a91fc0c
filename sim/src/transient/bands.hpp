#pragma once

#include <map>
#include <span>
#include <string>
#include <vector>

#include "crossq/sim/options.hpp"
#include "estimate/limits.hpp"
#include "transient/replication.hpp"

namespace crossq::sim::transient {

/// Turns sums over replications into bands, each of which holds at all its points at once.
class BandMaker {
 public:
  BandMaker(const model::Queue& queue, const model::Query& query, const Options& options,
            const Model& model);

  /// Those of the query's distributions that have a meaning at one step.
  const std::vector<model::Distribution>& distributions() const { return distributions_; }

  std::map<std::string, Band> series(std::span<const double> sums) const;
  Band law(model::Distribution of, const Plan& plan, std::span<const double> sums) const;

 private:
  struct Wanted {
    std::string name;
    std::size_t count;  // the column that counts its observations
    std::size_t total;
    bool is_share;
  };

  Band one_series(const Wanted& wanted, std::span<const double> sums) const;
  bool is_certain(const Wanted& wanted, std::int64_t step) const;
  double missed_work(double replications, double unseen) const;
  estimate::Risk risk_at(std::size_t points, double replications) const;
  void judge(Band& band, double observations) const;

  const model::Queue& queue_;
  const model::Transient& transient_;
  const Options& options_;
  const Model& model_;
  std::vector<model::Queue> stages_;  // the queue under each phase's laws
  std::vector<Wanted> wanted_;
  std::vector<model::Distribution> distributions_;
  bool has_certain_start_;
  bool is_deterministic_;
  bool nobody_waits_;
};

}  // namespace crossq::sim::transient
