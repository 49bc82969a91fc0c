#include "lindley/methods.hpp"
#include "lindley/refinement.hpp"
#include "lindley/wiener_hopf.hpp"

namespace crossq::analytic::lindley {
namespace {

constexpr double most_exact_points = 600'000;
constexpr Promise lattice_promise{1e-8, 1e-8};
constexpr Promise continuous_promise{1e-5, 1e-4};
/// Atoms that share no workable lattice cannot be told apart within a step of the finest one.
constexpr Promise rounded_promise{1e-4, 1e-2};

using SharedRefinement = Lazy<std::shared_ptr<Refinement>>;

SharedRefinement refinement_of(const Model& model) {
  return SharedRefinement([model] { return std::make_shared<Refinement>(model); });
}

Answer answer_for(const Model& model, const Options& options) {
  return {.gap_mean = model.gap.mean(),
          .service_mean = model.service.mean(),
          .service_variance = model.service.variance(),
          .drift = model.drift,
          .goal = options.tolerance ? *options.tolerance / 10 : 1e-7};
}

bool nobody_waits(const Model& model) {
  return model::Queue{model.gap, model.service}.never_falls_behind();
}

/// Improves each number that misses the goal.
void refine(Refinement& refinement, double goal, const model::Control& control, Summary& summary) {
  for (const auto member : summary_members) {
    if (Goal{3 * goal}.met_by(summary.*member) && (summary.*member).value != 0) continue;
    summary.*member = tighter(summary.*member, refinement.summary(member, {goal}, control));
  }
}

std::optional<Answer> on_own_lattice(const Model& model, const Options& options) {
  const auto exact = exact_lattice(model, most_exact_points);
  if (!exact) return std::nullopt;
  const auto& [lattice, placement] = *exact;
  const LatticeQueue queue(model, placement, lattice);
  const LatticeSolution solution = solve_lattice(queue, largest_exact_fft, options.control);
  Answer answer = answer_for(model, options);
  const Answer counted = answer_of(queue, solution);
  answer.summary = counted.summary;
  answer.drift = counted.drift;
  answer.lattice = lattice;
  answer.tail = counted.tail;
  if (!placement.gap_is_cut && solution.settled) return answer;

  const SharedRefinement refinement = refinement_of(model);
  if (!solution.settled) refine(**refinement, 1e-10, options.control, answer.summary);
  const double reach = placement.gap_is_cut ? placement.gap.high / 2 : infinity;
  answer.tail = [=, tail = counted.tail](Variable variable, double x, Goal goal) {
    const bool is_cut_off =
        x > reach && (variable == Variable::idle || variable == Variable::interdeparture);
    const Value value = is_cut_off ? Value{0, infinity} : tail(variable, x, goal);
    return goal.met_by(value) ? value : tighter(value, (*refinement)->tail(variable, x, goal));
  };
  return answer;
}

/// Transforms are best for smooth laws and lattices at kinks, so lattices back them up.
TailFunction best_tail(const std::shared_ptr<const WienerHopf>& transforms,
                       const SharedRefinement& refinement, const Summary& summary) {
  return [=](Variable variable, double x, Goal goal) {
    if (x == 0 && variable == Variable::wait) return summary.waiting;
    if (x == 0 && variable == Variable::idle) return summary.idling;
    const Goal enough{10 * goal.relative, 10 * goal.absolute};
    const Value unknown{0, infinity};
    const Value best = transforms ? transforms->tail(variable, x, goal).value_or(unknown) : unknown;
    return enough.met_by(best) ? best : tighter(best, (*refinement)->tail(variable, x, goal));
  };
}

/// P(X > 0) for a time that ends with a service, where a singular density would mislead a lattice.
TailFunction with_exact_start(const Model& model, const Summary& summary, TailFunction tail) {
  return [=, instant = model.service.cdf(0), tail = std::move(tail)](Variable variable, double x,
                                                                     Goal goal) {
    if (x > 0 || (variable != Variable::sojourn && variable != Variable::interdeparture)) {
      return tail(variable, x, goal);
    }
    const Value& before = variable == Variable::sojourn ? summary.waiting : summary.idling;
    return sum(exactly(1 - instant), times(before, instant));
  };
}

Factorised in_continuous_time(const Model& model, const Options& options) {
  Answer answer = answer_for(model, options);
  for (const auto member : summary_members) answer.summary.*member = {0, infinity};
  const auto transforms = WienerHopf::solve(model, options.control);
  if (transforms) answer.summary = transforms->summary();
  const SharedRefinement refinement = refinement_of(model);
  refine(**refinement, answer.goal, options.control, answer.summary);
  answer.tail =
      with_exact_start(model, answer.summary, best_tail(transforms, refinement, answer.summary));
  if (transforms) {
    return {answer, continuous_promise, "Wiener–Hopf factorisation of the exact transforms"};
  }
  const bool has_ties = has_atoms(model.gap) && has_atoms(model.service);
  return {answer, has_ties ? rounded_promise : continuous_promise,
          "Wiener–Hopf factorisation on ever finer lattices"};
}

Factorised without_waiting(const Model& model, const Options& options) {
  Answer answer = answer_for(model, options);
  const double shortest_gap = model.gap.lowest();
  const double longest_service = model.service.highest();
  const bool can_meet = longest_service >= shortest_gap * (1 - 6 * epsilon);
  const double longest_share =
      longest_service == 0 ? 1 : model.service.tail(longest_service * (1 - 16 * epsilon));
  const double meeting =
      can_meet && has_atoms(model.service) ? model.gap.cdf(shortest_gap) * longest_share : 0;
  answer.summary.idling = {1 - meeting, 4 * epsilon * meeting * (meeting < 1 ? 1 : 0)};
  answer.summary.idle_variance = exactly(model.gap.variance() + model.service.variance());
  if (exact_lattice(model, most_exact_points)) {
    answer.lattice = model::common_lattice({model.gap, model.service});
  }
  const Lazy<TailFunction> others([model, summary = answer.summary] {
    if (auto exact = on_own_lattice(model, {})) return std::move(exact->tail);
    return with_exact_start(model, summary, best_tail(nullptr, refinement_of(model), summary));
  });
  answer.tail = [others, service = model.service](Variable variable, double x, Goal goal) {
    if (variable == Variable::wait || variable == Variable::found_on_arrival) return exactly(0);
    if (variable == Variable::sojourn) return with_relative_error(service.tail(x), 1e-13);
    return (*others)(variable, x, goal);
  };
  return {answer, lattice_promise, "no service outlasts a gap, so nobody waits"};
}

}  // namespace

std::optional<std::pair<model::Lattice, Placement>> exact_lattice(const Model& model,
                                                                  double points) {
  if (!model.gap.is_discrete() || !model.service.is_discrete()) return std::nullopt;
  const auto lattice = model::common_lattice({model.gap, model.service});
  if (!lattice) return std::nullopt;
  const Placement placement = place_exactly(model, *lattice);
  if (placement.width() > points * lattice->step()) return std::nullopt;
  return std::pair(*lattice, placement);
}

Factorised factorised(const Model& model, const Options& options) {
  if (nobody_waits(model)) return without_waiting(model, options);
  if (auto answer = on_own_lattice(model, options)) {
    return {std::move(*answer), lattice_promise, "Wiener–Hopf factorisation on the laws' lattice"};
  }
  return in_continuous_time(model, options);
}

Solution by_factorisation(const Model& model, const model::Query& query, const Options& options) {
  const Factorised result = factorised(model, options);
  Solution solution{.method = "factorisation", .method_description = result.description};
  present(result.answer, query, options.control, solution);
  check_accuracy(result.promise, options, solution);
  return solution;
}

}  // namespace crossq::analytic::lindley
