#pragma once

#include <deque>
#include <map>
#include <mutex>

#include "lindley/extrapolate.hpp"
#include "lindley/lattice_queue.hpp"

namespace crossq::analytic::lindley {

/// Solves any model on ever finer lattices that keep the means, and extrapolates to step 0.
/// Lattices are solved as results need them, but no result depends on what was asked before.
class Refinement {
 public:
  explicit Refinement(Model model);

  Value summary(Value Summary::* member, Goal goal, const model::Control& control);
  Value tail(Variable variable, double x, Goal goal);

 private:
  /// The lattices for one reach.
  struct Ladder {
    double reach;
    Placement placement;
    Steps steps;
    std::deque<LatticeSolution> levels;
    /// The first level again, with the cuts twice as far out.
    std::optional<LatticeSolution> wider;
  };
  using Reader = std::function<Reading(const Ladder&, int level, const LatticeSolution&)>;

  Ladder& ladder(int zoom);
  int zoom_for(Variable variable, double x);
  LatticeSolution solve(const Placement& placement, const model::Lattice& lattice,
                        const model::Control& control) const;
  Value estimate(Ladder& ladder, const Reader& read, Goal goal,
                 const model::Control& control) const;
  Reading read_summary(Value Summary::* member, const Steps& steps, int level,
                       const LatticeSolution& solution) const;

  Model model_;
  double reach_;

  /// The values at which both laws have a listed atom, with the chance that both take them.
  model::Table ties_;
  double tie_chance_ = 0;
  std::mutex mutex_;
  std::map<int, Ladder> ladders_;
};

}  // namespace crossq::analytic::lindley
