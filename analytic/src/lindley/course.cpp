#include "lindley/course.hpp"

#include "lindley/model.hpp"

namespace crossq::analytic::lindley {
namespace {

Course::Placed placed(const model::Law& law) { return {law, window_of(law, 1e-18, 1e-18)}; }

/// The expected numbers of gaps, and of services or first waits, that exceed x.
std::pair<double, double> long_times(const Course& course, double x) {
  double gaps = 0;
  double services = course.initial.law.tail(x);
  for (const Course::Stage& stage : course.stages) {
    gaps += real(stage.customers) * stage.gap.law.tail(x);
    services += real(stage.customers) * stage.service.law.tail(x);
  }
  return {std::min(gaps, 1.0), std::min(services, 1.0)};
}

/// A lump that keeps the mean changes nothing if the walk cannot undo so long a step within the
/// course. That takes the drift, ordinary chance, or a long step the other way.
void cut_long_tails(Course& course) {
  double scale = course.initial.law.mean();
  for (const Course::Stage& stage : course.stages) {
    scale = std::max(scale, stage.gap.law.mean() + stage.service.law.mean());
  }
  const auto both_long = [&](double x) {
    const auto [gaps, services] = long_times(course, x);
    return gaps * services;
  };
  double jump = 4 * scale;
  while (jump < 512 * scale && both_long(jump) > 1e-10) jump *= 1.5;
  double drift = 0;
  double variance = 0;
  for (const auto& [customers, gap, service] : course.stages) {
    drift += real(customers) * std::abs(gap.law.mean() - service.law.mean());
    for (const model::Law& law : {gap.law, service.law}) {
      variance += real(customers) * std::min(law.variance(), law.moment_below(2, jump));
    }
  }
  const double trusted = course.furthest + 8 * scale;
  const double reach = trusted + drift + 7 * std::sqrt(variance) + 2 * jump;

  const auto cut = [&](Course::Placed& part, double draws) {
    // A shorter cut will do where the times beyond it add up to next to nothing.
    double high = 8 * scale;
    while (high < reach && draws * part.law.moment_above(1, high) > 1e-10 * scale) high *= 1.25;
    const bool is_faint = high < reach;
    high = std::min(high, reach);
    if (part.window.high <= 2 * high) return;
    part.window = cut_at(part.law, part.window, high);
    const double chance = std::min(draws * part.law.tail(high), 1.0);
    course.probability_error += is_faint ? chance : both_long(jump) + 1e-10 * chance;
    course.mean_error += is_faint ? 2e-10 * scale : (both_long(jump) + 1e-10 * chance) * reach;
    course.trusted = trusted;
    course.lumped += chance;
  };
  cut(course.initial, 1);
  for (Course::Stage& stage : course.stages) {
    cut(stage.gap, real(stage.customers));
    cut(stage.service, real(stage.customers));
  }
}

/// The law of the sum of `count` steps, unless it is too wide.
std::optional<Pmf> with_steps(Pmf start, Pmf step, std::int64_t count) {
  const double width = real(start.mass.size()) + 20 * std::sqrt(real(count) * step.variance());
  if (width > most_points) return std::nullopt;
  const auto add = [](const Pmf& x, const Pmf& y) {
    Pmf total = added(x, y);
    const double faint = 1e-15 * *std::max_element(total.mass.begin(), total.mass.end());
    for (double& p : total.mass) p = p < faint ? 0 : p;
    total.trim();
    total.normalise();
    return total;
  };
  for (; count > 0; count /= 2) {
    if (real(start.mass.size() + step.mass.size()) > 2 * most_points) return std::nullopt;
    if (count % 2 == 1) start = add(start, step);
    if (count > 1) step = add(step, step);
  }
  return start;
}

}  // namespace

Course::Course(const model::Queue& queue, const model::Query& query)
    : steps(query.transient->steps) {
  const model::Transient& transient = *query.transient;
  const model::Law start = transient.initial.value_or(model::Law());
  if (std::isinf(start.mean())) {
    throw model::InputError("the mean of --initial is infinite; give pareto a shape above 1");
  }
  initial = placed(start);
  std::int64_t left = steps;
  for (const model::Phase& phase : transient.phases) {
    if (left == 0) break;
    stages.push_back(
        {std::min(phase.customers, left), placed(phase.arrival), placed(phase.service)});
    left -= stages.back().customers;
  }
  if (left > 0) stages.push_back({left, placed(queue.arrival), placed(queue.service)});
  for (const model::Level& t : query.tails) furthest = std::max(furthest, t.value);
  cut_long_tails(*this);
}

std::vector<model::Law> Course::laws() const {
  std::vector<model::Law> all = {initial.law};
  for (const Stage& stage : stages) all.insert(all.end(), {stage.gap.law, stage.service.law});
  return all;
}

double Course::width() const {
  double widest = std::max(initial.window.width(), 1e-6 * initial.window.lump);
  for (const auto& [customers, gap, service] : stages) {
    widest = std::max({widest, gap.window.width() + service.window.width(),
                       1e-6 * (gap.window.lump + service.window.lump)});
  }
  return widest > 0 ? widest : 1;
}

double Course::feature() const {
  double finest = infinity;
  for (const model::Law& law : laws()) finest = std::min(finest, finest_feature(law));
  return finest;
}

Steps Course::steps_with(double points) const {
  std::vector<double> breaks;
  for (const model::Law& law : laws()) {
    const std::vector<double> more = breaks_of(law);
    breaks.insert(breaks.end(), more.begin(), more.end());
  }
  return {breaks, feature(), width(), points};
}

Follower::Follower(const Course& course, const model::Lattice& lattice, const RoundingRule& rule)
    : course_(&course),
      lattice_(lattice),
      rule_(rule),
      recursion_(discretise(course.initial.law, course.initial.window, lattice, rule),
                 course.furthest > 0 ? 1e-40 : 1e-22) {
  enter_stage();
  observe();
}

void Follower::enter_stage() {
  const auto& [customers, gap, service] = course_->stages[stage_];
  service_ = discretise(service.law, service.window, lattice_, rule_);
  step_ = added(service_, negated(discretise(gap.law, gap.window, lattice_, rule_.for_gaps())));
  step_mean_ = step_.mean();
  recursion_.set_step(step_);
  left_in_stage_ = customers;
  state_ = State::moving;
}

void Follower::observe() {
  const Pmf& wait = recursion_.wait();
  require_fit(real(wait.mass.size()) / 2, lattice_.step());
  tails_ = tails_of(wait, recursion_.relative_error() + 1e-13, recursion_.mass_error());
  mean_ = wait.mean();
}

void Follower::advance() {
  ++customer_;
  if (state_ == State::moving) {
    const auto before = customer_ % 32 == 0 ? std::optional(recursion_.wait()) : std::nullopt;
    recursion_.advance();
    observe();
    if (before) look_for_shortcut(*before);
  } else if (state_ == State::at_rest) {
    mass_crept_ += mass_creep_;
    mean_crept_ += mean_creep_;
  } else {
    ++steps_adrift_;
  }
  if (--left_in_stage_ == 0) {
    ++stage_;
    enter_stage();
  }
}

void Follower::look_for_shortcut(const Pmf& before) {
  const Pmf& wait = recursion_.wait();
  // By Lundberg's bound, a walk that drifts upwards hardly ever falls back this far.
  const double clearance = real(wait.first - lattice_.floor(course_->furthest) - 8);
  if (stage_ + 1 == course_->stages.size() && step_mean_ >= 0 && clearance > 0 &&
      step_.log_mgf(-40 / clearance) <= 0) {
    state_ = State::adrift;
    return;
  }
  // No later step moves the law further than this one did.
  double gap = 0;
  mass_creep_ = 0;
  mean_creep_ = 0;
  for (Ticks k = std::max(wait.last(), before.last()); k >= std::min(wait.first, before.first);
       --k) {
    if (k < wait.first - std::ssize(wait.mass) - std::ssize(before.mass)) return;
    if (k > wait.last() + std::ssize(wait.mass) + std::ssize(before.mass)) return;
    mean_creep_ += std::abs(gap);
    gap += wait.at(k) - before.at(k);
    mass_creep_ = std::max(mass_creep_, std::abs(gap));
  }
  const double allowed = std::max(1e-11 / real(left_in_stage_), 2e-14);
  if (mass_creep_ <= allowed && mean_creep_ <= 10 * allowed * mean_) state_ = State::at_rest;
}

Value Follower::mean() const {
  const double drifted = real(steps_adrift_) * step_mean_;
  const double size = mean_ + real(steps_adrift_) * real(step_.mass.size());
  const double error = (recursion_.relative_error() + 1e-13) * mean_ + 1e-15 * size +
                       1e-13 * drifted + recursion_.mean_error() + mean_crept_;
  const double step = lattice_.step();
  return {(mean_ + drifted) * step, error * step + course_->mean_error};
}

Value Follower::tail(Ticks k) const {
  const double neglected = 4e-18 * real(customer_);
  return widened(tails_.at(k), mass_crept_ + course_->probability_error + neglected);
}

std::optional<std::pair<TailTable, Pmf>> Follower::laws() const {
  TailTable tails = tails_;
  if (steps_adrift_ > 0) {
    const auto wait = with_steps(recursion_.wait(), step_, steps_adrift_);
    if (!wait) return std::nullopt;
    tails = tails_of(*wait, tails.error, tails.noise + 1e-13 * real(steps_adrift_));
  }
  tails.noise += mass_crept_ + course_->probability_error + 4e-18 * real(customer_);
  return std::pair(std::move(tails), service_);
}

}  // namespace crossq::analytic::lindley
