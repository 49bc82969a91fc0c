#pragma once

#include <optional>
#include <vector>

#include "lindley/discretise.hpp"
#include "lindley/extrapolate.hpp"

namespace crossq::analytic::lindley {

/// The two laws of a stable queue, with what every method wants to know of them.
struct Model {
  Model(model::Law arrival_law, model::Law service_law);

  model::Law gap;
  model::Law service;
  Value drift;  ///< E[A] − E[B]
  /// s₀ to about six digits; absent for a heavy-tailed service, and where nobody waits.
  std::optional<double> decay;
  /// A lower bound on P(B > A), against which a small mass is or is not negligible.
  double rarity = 0;
};

/// The parts of the two laws that go on a lattice.
struct Placement {
  Window gap;
  Window service;
  bool gap_is_cut = false;
  bool service_is_cut = false;

  double width() const { return gap.width() + service.width(); }
};

/// A time from which on the shape of either law hardly matters, given its mass and its mean.
double natural_reach(const Model& model);
/// Cuts whichever law goes far beyond `reach`.
Placement place(const Model& model, double reach);
/// Cuts only gaps that are sure to empty the queue, and on a lattice point.
Placement place_exactly(const Model& model, const model::Lattice& lattice);

/// The lattices for this model, of which the finest has about `points` over the placement.
Steps steps_for(const Model& model, const Placement& placement, double points);

/// Where the law has an atom or its density jumps. A counting law gives its unit.
std::vector<double> breaks_of(const model::Law& law);
/// The spread of the narrowest continuous part; infinite without one.
double finest_feature(const model::Law& law);
bool has_atoms(const model::Law& law);

}  // namespace crossq::analytic::lindley
