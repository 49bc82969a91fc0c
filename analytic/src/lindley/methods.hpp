#pragma once

#include "lindley/extrapolate.hpp"
#include "lindley/lattice_queue.hpp"

namespace crossq::analytic::lindley {

/// The longest transform for one lattice that is solved for its own sake.
inline constexpr std::size_t largest_exact_fft = 1 << 22;

/// The best answer for the model as given, and how it was found.
struct Factorised {
  Answer answer;
  Promise promise;
  std::string description;
};
Factorised factorised(const Model& model, const Options& options);

/// The lattice of a model whose laws are discrete and cover at most `points` of it.
std::optional<std::pair<model::Lattice, Placement>> exact_lattice(const Model& model,
                                                                  double points);
/// The multiples of a step that the user has typed.
model::Lattice lattice_of_step(double step);
/// Whether the laws lie on the lattice as they are.
bool holds(const model::Lattice& lattice, const std::vector<model::Law>& laws);
/// The least of 1, 2 or 5 times a power of ten that is not below `step`.
double round_step(double step);

/// The steady state of a plain queue, by each method.
Solution by_factorisation(const Model& model, const model::Query& query, const Options& options);
Solution on_given_lattice(const Model& model, const model::Query& query, const Options& options);
Solution by_power_method(const Model& model, const model::Query& query, const Options& options);
Solution by_bracket(const Model& model, const model::Query& query, const Options& options);

/// The series of query.transient for a plain queue, whose start must be a wait or empty.
Solution by_recursion(const model::Queue& queue, const model::Query& query, const Options& options);

/// What the methods on one lattice measure their errors by.
Solution reference_solution(const Model& model, const model::Query& query, const Options& options);
/// The placement for one lattice that has to serve every tail and quantile of the query.
Placement place_for(const Model& model, const Solution& reference, const model::Query& query);
/// The multiples of options.step, with the placement that suits them.
std::pair<model::Lattice, Placement> given_lattice(const Model& model, const Solution& reference,
                                                   const model::Query& query, double step);

/// Throws UnstableError if rounding has pushed the load to 1.
void require_stable(const LatticeQueue& queue, const RoundingRule& rule);
/// Replaces every error in `solution` by one that covers the distance from `reference`.
void measure_against(const Solution& reference, Solution& solution);
std::string rounding_warning(double step, const RoundingRule& rule);

}  // namespace crossq::analytic::lindley
