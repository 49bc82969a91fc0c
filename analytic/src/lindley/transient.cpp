#include <fmt/core.h>

#include "lindley/course.hpp"
#include "lindley/methods.hpp"

namespace crossq::analytic::lindley {
namespace {

using model::Distribution;

/// In multiplications: what a transient takes for accuracy's sake, and what it takes if need be.
constexpr double usual_transient_work = 2e9;
constexpr double most_transient_work = 3e10;
constexpr double pilot_points = 256;
constexpr int most_transient_levels = 6;

/// Lattices that are followed side by side, and how their results make one.
struct Lineup {
  std::vector<std::pair<model::Lattice, RoundingRule>> lattices;
  /// With these the results are extrapolated from `first_level` on; without, they are enclosed.
  std::optional<Steps> steps;
  int first_level = 0;

  Value tail(const std::function<Value(std::size_t, Ticks)>& of, double x) const {
    if (!steps) {
      const Value first = of(0, lattices[0].first.floor(x));
      return as_probability(lattices.size() == 1 ? first
                                                 : hull(first, of(1, lattices[1].first.floor(x))));
    }
    std::vector<Reading> readings;
    readings.reserve(lattices.size());
    for (std::size_t i = 0; i < lattices.size(); ++i) {
      readings.push_back(steps->read_tail(level(i), [&](Ticks k) { return of(i, k); }, x));
    }
    return as_probability(extrapolate(readings));
  }

  /// `unsure` is the mass of the steps so far that may have been on either side of 0.
  Value mean(const std::vector<Follower>& followers, double unsure) const {
    if (!steps) {
      return followers.size() == 1 ? followers[0].mean()
                                   : hull(followers[0].mean(), followers[1].mean());
    }
    std::vector<Reading> readings;
    readings.reserve(followers.size());
    for (std::size_t i = 0; i < followers.size(); ++i) {
      const Value mean = followers[i].mean();
      readings.push_back({mean.value, mean.error, steps->is_regular(level(i))});
    }
    const double shift = readings.back().regular ? 0 : unsure * lattices.back().first.step();
    return widened(extrapolate(readings), shift);
  }

  int level(std::size_t i) const { return first_level + static_cast<int>(i); }
};

void keep_pace(Pacer& pacer, double work, std::int64_t customer, const Course& course) {
  if (pacer.has_time(work, real(customer) / real(course.steps))) return;
  throw model::NoMethodError(
      fmt::format("the transient reached only customer {} of {} within the time limit; lower "
                  "--transient, raise --time-limit, or use `crossq simulate`",
                  customer, course.steps));
}

/// The work for each lattice point across the laws, from a run on a coarse lattice.
double work_per_point(const Course& course, Pacer& pacer) {
  Follower pilot(course, {course.width(), pilot_points});
  for (std::int64_t n = 1; n < course.steps; ++n) {
    pilot.advance();
    keep_pace(pacer, pilot.work(), n, course);
  }
  return 1.5 * pilot.work() / pilot_points;
}

Lineup best_lineup(const Course& course, Pacer& pacer) {
  const std::vector<model::Law> laws = course.laws();
  const auto own = model::common_lattice(laws);
  const double own_points = own && holds(*own, laws) ? course.width() / own->step() : infinity;
  if (own_points <= 2 * pilot_points) return {{{*own, {}}}};
  const double cost = work_per_point(course, pacer);
  if (own_points <= 0x1p19 && own_points * cost <= most_transient_work) return {{{*own, {}}}};

  const double resolving = 32 * course.width() / course.feature();
  const double points = std::max(std::min(usual_transient_work / (2 * cost), 0x1p16),
                                 std::min(most_transient_work / (2 * cost), resolving));
  Lineup lineup{.steps = course.steps_with(std::clamp(points, pilot_points, 0x1p17))};
  lineup.first_level = std::max(lineup.steps->count() - most_transient_levels, 0);
  for (int level = lineup.first_level; level < lineup.steps->count(); ++level) {
    lineup.lattices.emplace_back(lineup.steps->lattice(level), RoundingRule{});
  }
  return lineup;
}

/// The last customer's laws; nothing if they are too wide to hold.
std::optional<Answer> last_answer(const Course& course, const Lineup& lineup,
                                  std::span<const Follower> followers) {
  auto waits = std::make_shared<std::vector<TailTable>>();
  std::vector<Lazy<SumTails>> sojourns;
  for (const Follower& follower : followers) {
    auto laws = follower.laws();
    if (!laws) return std::nullopt;
    waits->push_back(std::move(laws->first));
    sojourns.emplace_back([waits, i = sojourns.size(), service = std::move(laws->second)] {
      return SumTails((*waits)[i], service);
    });
  }
  const auto tail = [=, trusted = course.trusted, lumped = course.lumped](Variable variable,
                                                                          double x, Goal) {
    const auto of = [&](std::size_t i, Ticks k) {
      return variable == Variable::wait ? (*waits)[i].at(k) : sojourns[i]->at(k);
    };
    return widened(lineup.tail(of, x), x > trusted ? lumped : 0);
  };
  Answer answer;
  answer.summary.waiting = tail(Variable::wait, 0, {});
  answer.tail = tail;
  answer.gap_mean = course.width();
  if (!lineup.steps) answer.lattice = lineup.lattices[0].first;
  return answer;
}

void add_last_laws(const Course& course, const Lineup& lineup,
                   const std::vector<Follower>& followers, const model::Query& query,
                   const model::Control& control, Solution& solution) {
  std::vector<Distribution> wanted = query.distributions;
  std::erase_if(wanted, [](Distribution which) {
    return which != Distribution::wait && which != Distribution::wait_if_waiting &&
           which != Distribution::sojourn;
  });
  if (const auto answer = wanted.empty() ? std::nullopt : last_answer(course, lineup, followers)) {
    add_curves(*answer, wanted, control, solution);
  }
  if (lineup.steps || followers.size() != 2) return;
  const auto bound = [&](std::size_t i) -> std::optional<Curve> {
    const auto side =
        last_answer(course, {{lineup.lattices[i]}}, std::span(followers).subspan(i, 1));
    if (!side) return std::nullopt;
    return curve_of(tail_function(*side, Variable::wait, {}), course.width(), side->lattice);
  };
  solution.shorter_wait = bound(0);
  solution.longer_wait = bound(1);
}

Solution follow(const Course& course, const Lineup& lineup, const model::Query& query,
                const Options& options, Pacer& pacer) {
  std::vector<Follower> followers;
  followers.reserve(lineup.lattices.size());
  for (const auto& [lattice, rule] : lineup.lattices) followers.emplace_back(course, lattice, rule);
  Solution solution{.method = "recursion", .method_description = "Lindley's recursion"};
  std::map<Series*, double> tails = {{&solution.transient[model::metric::wait_probability], 0.0}};
  for (const model::Level& t : query.tails) {
    tails.emplace(&solution.transient[model::metric::wait_tail(t)], t.value);
  }
  Series& means = solution.transient[model::metric::wait_mean];
  const auto record = [](Series& series, const Value& x) {
    series.values.push_back(x.value);
    series.errors.push_back(x.error + 64 * epsilon * std::abs(x.value));
  };
  const auto follower_tail = [&](std::size_t i, Ticks k) { return followers[i].tail(k); };
  double unsure = 0;
  for (std::int64_t n = 1;; ++n) {
    if (lineup.steps && n > 1) {
      unsure += roughness([&](Ticks k) { return exactly(followers.back().tail(k).value); }, 0, 6);
    }
    record(means, lineup.mean(followers, unsure));
    for (const auto& [series, x] : tails) record(*series, lineup.tail(follower_tail, x));
    if (n == course.steps) break;
    double work = 0;
    for (Follower& follower : followers) {
      follower.advance();
      work += follower.work();
    }
    keep_pace(pacer, work, n, course);
  }
  add_last_laws(course, lineup, followers, query, options.control, solution);
  return solution;
}

Promise promise_of(const Course& course, const Lineup& lineup) {
  if (!lineup.steps) return {1e-7, 1e-7};
  const std::vector<model::Law> laws = course.laws();
  const bool is_discrete =
      std::all_of(laws.begin(), laws.end(), std::mem_fn(&model::Law::is_discrete));
  return {1e-3, is_discrete ? 1e-2 : 2e-3};
}

}  // namespace

Solution by_recursion(const model::Queue& queue, const model::Query& query,
                      const Options& options) {
  const Course course(queue, query);
  if (options.step) require_fit(course.width() / *options.step, *options.step);
  Pacer pacer(options, "transient");
  const Lineup best = best_lineup(course, pacer);
  const model::Lattice lattice =
      options.step ? lattice_of_step(*options.step) : best.lattices.back().first;
  const RoundingRule rule{options.rounding, options.moments};
  Solution solution;
  std::optional<Promise> promise;
  if (options.method == Method::bracket) {
    const Lineup sides{{{lattice, {.rounding = Rounding::down, .opposed = true}},
                        {lattice, {.rounding = Rounding::up, .opposed = true}}}};
    solution = follow(course, sides, query, options, pacer);
    solution.method = "bracket";
    solution.method_description += ", as the midpoints of a guaranteed bracket";
    solution.step = lattice.step();
  } else if (options.step) {
    solution = follow(course, {{{lattice, rule}}}, query, options, pacer);
    measure_against(follow(course, best, query, options, pacer), solution);
    solution.step = options.step;
    if (!holds(lattice, course.laws())) {
      solution.warnings.push_back(rounding_warning(*options.step, rule));
    }
  } else {
    solution = follow(course, best, query, options, pacer);
    if (best.steps) solution.method_description += " on ever finer lattices";
    promise = promise_of(course, best);
  }
  if (!query.quantiles.empty()) {
    solution.warnings.emplace_back(
        "a transient has no series of quantiles; use --tail, or --distribution wait for the last "
        "customer");
  }
  check_accuracy(promise, options, solution);
  return solution;
}

}  // namespace crossq::analytic::lindley
