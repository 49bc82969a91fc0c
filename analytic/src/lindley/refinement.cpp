#include "lindley/refinement.hpp"

#include <numeric>

namespace crossq::analytic::lindley {
namespace {

constexpr double finest_points = 1 << 17;
constexpr std::size_t largest_refinement_fft = 1 << 21;

model::Table listed_atoms(const model::Law& law) {
  for (const auto& [weight, family] : law.components()) {
    if (const auto* table = std::get_if<model::Table>(&family)) {
      model::Table atoms = *table;
      for (double& p : atoms.probabilities) p *= weight;
      return atoms;
    }
  }
  return {};
}

model::Table common_atoms(const model::Table& x, const model::Table& y) {
  model::Table common;
  std::size_t j = 0;
  for (std::size_t i = 0; i < x.values.size(); ++i) {
    while (j < y.values.size() && y.values[j] < x.values[i] * (1 - 6 * epsilon)) ++j;
    if (j == y.values.size() || y.values[j] > x.values[i] * (1 + 6 * epsilon)) continue;
    common.values.push_back(x.values[i]);
    common.probabilities.push_back(x.probabilities[i] * y.probabilities[j]);
  }
  return common;
}

/// Splitting a gap and an equal service between two points would make steps of ±1 out of a tie.
void keep_ties(const model::Table& ties, const Placement& placement, LatticeQueue& queue) {
  double spilt = 0;
  for (std::size_t i = 0; i < ties.values.size(); ++i) {
    if (ties.values[i] > std::min(placement.gap.high, placement.service.high)) break;
    const double position = queue.lattice.position(ties.values[i]);
    const double within = position - std::floor(position);
    spilt += ties.probabilities[i] * within * (1 - within);
  }
  Pmf& step = queue.walk.step;
  if (spilt == 0 || step.first > -1 || step.last() < 1) return;
  for (const Ticks k : {-1, 1}) step.mass[step.index(k)] = std::max(step.at(k) - spilt, 0.0);
  step.mass[step.index(0)] += 2 * spilt;
  step.trim();
}

}  // namespace

Refinement::Refinement(Model model) : model_(std::move(model)), reach_(natural_reach(model_)) {
  ties_ = common_atoms(listed_atoms(model_.gap), listed_atoms(model_.service));
  tie_chance_ = std::accumulate(ties_.probabilities.begin(), ties_.probabilities.end(), 0.0);
}

Refinement::Ladder& Refinement::ladder(int zoom) {
  if (const auto found = ladders_.find(zoom); found != ladders_.end()) return found->second;
  const double reach = std::ldexp(reach_, 2 * zoom);
  const Placement placement = place(model_, reach);
  Ladder made{reach, placement, steps_for(model_, placement, finest_points)};
  return ladders_.emplace(zoom, std::move(made)).first->second;
}

/// A law is right only well short of the cut.
int Refinement::zoom_for(Variable variable, double x) {
  const bool needs_gap = variable == Variable::idle || variable == Variable::interdeparture;
  const double time = is_count(variable) ? (x + 1) * model_.gap.mean() : x;
  for (int zoom = 0;; ++zoom) {
    const Ladder& rungs = ladder(zoom);
    const bool is_cut = (needs_gap && rungs.placement.gap_is_cut) ||
                        (variable != Variable::idle && rungs.placement.service_is_cut);
    if (!is_cut || time <= rungs.reach / 2 || zoom == 100) return zoom;
  }
}

LatticeSolution Refinement::solve(const Placement& placement, const model::Lattice& lattice,
                                  const model::Control& control) const {
  LatticeQueue queue(model_, placement, lattice);
  keep_ties(ties_, placement, queue);
  return solve_lattice(queue, largest_refinement_fft, control);
}

Value Refinement::estimate(Ladder& ladder, const Reader& read, Goal goal,
                           const model::Control& control) const {
  std::vector<Reading> readings;
  Value limit;
  for (int level = 0; level < ladder.steps.count(); ++level) {
    if (std::ssize(ladder.levels) == level) {
      ladder.levels.push_back(solve(ladder.placement, ladder.steps.lattice(level), control));
    }
    const LatticeSolution& solution = ladder.levels[static_cast<std::size_t>(level)];
    readings.push_back(read(ladder, level, solution));
    if (level < 3) continue;
    const Value next = extrapolate(readings);
    limit = solution.settled || level == 3 ? next : tighter(limit, next);
    if (!solution.settled || goal.met_by(limit)) break;
  }
  const Placement& placement = ladder.placement;
  if (std::isinf(limit.value) || !(placement.gap_is_cut || placement.service_is_cut)) return limit;
  if (!ladder.wider) {
    ladder.wider = solve(place(model_, 2 * ladder.reach), ladder.steps.lattice(0), control);
  }
  // The effect of a cut falls at least as fast as 1/reach, unless both laws are nearly wild.
  const double index = model_.gap.tail_index() + model_.service.tail_index();
  const double change = std::abs(read(ladder, 0, *ladder.wider).value - readings[0].value);
  return widened(limit, change * (index < 5 ? 30 : 4));
}

Reading Refinement::read_summary(Value Summary::* member, const Steps& steps, int level,
                                 const LatticeSolution& solution) const {
  const Summary& summary = solution.summary;
  const bool regular = steps.is_regular(level);
  Reading reading{(summary.*member).value, (summary.*member).error, regular};
  const bool has_ties = has_atoms(model_.gap) && has_atoms(model_.service);
  if (member == &Summary::wait_variance || (regular && has_ties)) return reading;

  const double empty = summary.idling.value + solution.meeting.value;
  // Steps near 0 that are not ties may be on either side of it.
  const auto around_zero = [&](Ticks k) {
    if (k >= 0) return solution.laws.tail(Variable::wait, k);
    return exactly(1 - solution.laws.tail(Variable::idle, -k - 1).value - empty * tie_chance_);
  };
  const double doubt = regular ? 0 : roughness(around_zero, -6, 5);
  if (member == &Summary::wait_mean || member == &Summary::idle_variance) {
    const double shift = has_ties ? steps.lattice(level).step() * doubt / empty : 0;
    reading.noise += member == &Summary::wait_mean ? shift : 2 * model_.drift.value * shift;
    return reading;
  }
  // In Spitzer's series for log P(W = 0), half of the lattice's own ties belong to each side.
  const double false_ties = (solution.meeting.value / empty - tie_chance_) / (1 - tie_chance_);
  const double share = std::sqrt(1 - false_ties);
  reading.value = member == &Summary::waiting
                      ? summary.waiting.value + empty * false_ties / (1 + share)
                      : empty * share * (1 - tie_chance_);
  reading.noise += doubt + solution.meeting.error;
  return reading;
}

Value Refinement::summary(Value Summary::* member, Goal goal, const model::Control& control) {
  const std::scoped_lock lock(mutex_);
  const auto read = [&](const Ladder& rungs, int level, const LatticeSolution& solution) {
    return read_summary(member, rungs.steps, level, solution);
  };
  return estimate(ladder(0), read, goal, control);
}

Value Refinement::tail(Variable variable, double x, Goal goal) {
  const std::scoped_lock lock(mutex_);
  const auto read = [&](const Ladder& rungs, int level, const LatticeSolution& solution) {
    const auto tail = [&](Ticks k) { return solution.laws.tail(variable, k); };
    if (!is_count(variable)) return rungs.steps.read_tail(level, tail, x);
    const Value count = tail(model::Lattice{}.floor(x));
    // An arrival that the lattice puts on a departure may be just before it or just after.
    const bool regular = rungs.steps.is_regular(level);
    const bool unsure = !regular && variable == Variable::found_on_arrival;
    const double ties = std::abs(solution.meeting.value / (1 - solution.summary.waiting.value));
    return Reading{count.value, count.error + (unsure ? ties * count.value : 0), regular};
  };
  return estimate(ladder(zoom_for(variable, x)), read, goal, {});
}

}  // namespace crossq::analytic::lindley
