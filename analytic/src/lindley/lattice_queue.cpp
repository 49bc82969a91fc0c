#include "lindley/lattice_queue.hpp"

namespace crossq::analytic::lindley {
namespace {

/// Covers the masses of the counting laws, and the sums over them.
constexpr double least_lattice_error = 3e-13;

bool is_table(const model::Law& law) {
  return law.components().size() == 1 &&
         std::holds_alternative<model::Table>(law.components()[0].family);
}

double kept_mean(const model::Law& law, const Window& window) {
  return law.moment_below(1, window.high) + law.tail(window.high) * window.lump;
}

/// Σ (k + offset)^order · terms[k].
double power_sum(const std::vector<double>& terms, int order, double offset = 0) {
  long double total = 0;
  for (std::size_t k = 0; k < terms.size(); ++k) {
    const double x = real(k) + offset;
    total += terms[k] * (order == 0 ? 1 : order == 1 ? x : x * x);
  }
  return static_cast<double>(total);
}

/// The idle law does not feel the shape of B beyond the cut, so by Marshall's identity and its
/// sequel the lost moments of B pass straight to the wait. Those of A pass to the idle time.
void restore_cuts(const LatticeQueue& queue, Summary& summary) {
  const double drift = queue.drift.value;
  const double step = queue.lattice.step();
  const double doubt = queue.drift.error / drift + 1e-14;
  if (queue.lost_gap_square != 0) {
    const double sojourn = summary.wait_mean.value + queue.service.mean() * step;
    const double gain =
        queue.lost_gap_square - queue.lost_gap_mean * (2 * (sojourn + drift) + queue.lost_gap_mean);
    summary.idle_variance =
        sum(summary.idle_variance, {gain, 1e-13 * std::abs(queue.lost_gap_square)});
  }
  if (queue.lost_service_square == 0) return;
  const double mean_gain = queue.lost_service_square / (2 * drift);
  summary.wait_mean = sum(summary.wait_mean, with_relative_error(mean_gain, doubt));
  if (std::isinf(queue.lost_service_cube)) {
    summary.wait_variance = exactly(infinity);
    return;
  }
  const double step_square = queue.walk.step.variance() * square(queue.unit()) + square(drift);
  const double cube_gain =
      queue.lost_service_cube - 3 * queue.lost_service_square * queue.gap.mean() * step;
  const double gain = cube_gain / (3 * drift) + mean_gain * (mean_gain + step_square / drift);
  summary.wait_variance = sum(summary.wait_variance, with_relative_error(gain, 2 * doubt));
}

Summary wait_summary(const Ladders& ladders, double unit, double error) {
  std::vector<double> rise = ladders.tilted_rise;
  tilt(rise, -ladders.decay);
  const double mean = power_sum(rise, 1) / ladders.never_rises;
  const double variance = power_sum(rise, 2) / ladders.never_rises + square(mean);
  const double reach = 1 / std::expm1(ladders.decay);
  const double noise = ladders.noise;
  const double waiting = noise == 0 ? power_sum(rise, 0) : 1 - ladders.never_rises;
  return {.wait_mean = times({mean, mean * error + 2 * noise * reach}, unit),
          .wait_variance = times({variance, 2 * variance * error + 8 * noise * reach * (1 + reach)},
                                 square(unit)),
          .waiting = {waiting, std::min(waiting, ladders.never_rises) * error +
                                   noise * ladders.never_rises + epsilon * waiting}};
}

}  // namespace

LatticeQueue::LatticeQueue(const Model& model, const Placement& placement,
                           const model::Lattice& points, const RoundingRule& rule)
    : lattice(points) {
  require_fit(placement.width() / lattice.step(), lattice.step());
  gap = discretise(model.gap, placement.gap, lattice, rule.for_gaps());
  service = discretise(model.service, placement.service, lattice, rule);
  walk = walk_of(gap, service);
  drift = model.drift;
  if (placement.gap_is_cut) {
    const double kept = kept_mean(model.gap, placement.gap);
    lost_gap_square = lost_moment(model.gap, placement.gap, 2);
    if (kept < model.gap.mean() * (1 - 1e-12)) {
      lost_gap_mean = model.gap.mean() - kept;
      drift = {kept - model.service.mean(), 16 * epsilon * (kept + model.service.mean())};
    }
  }
  if (placement.service_is_cut) {
    lost_service_square = lost_moment(model.service, placement.service, 2);
    lost_service_cube = lost_moment(model.service, placement.service, 3);
  }
  const bool keeps_mean = rule.rounding == Rounding::mean || rule.rounding == Rounding::moments;
  const bool counted =
      is_table(model.gap) && is_table(model.service) && walk.componentwise &&
      model::common_lattice({model.gap, model.service}).value_or(model::Lattice{0, 1}).step() ==
          lattice.step();
  if (keeps_mean && !counted) {
    walk.drift = drift.value / unit();
    return;
  }
  // Whole ticks lose nothing to a large offset that the two laws share.
  const double mean = walk.step.mean();
  const double size = std::sqrt(walk.step.variance()) + std::abs(mean);
  drift = times({-mean, (counted ? 4 * epsilon : 1e-12) * size}, unit());
}

TickLaws::Inputs LatticeQueue::inputs() const {
  return {gap, service, gap.mean() + lost_gap_mean / lattice.step()};
}

LatticeSolution solve_lattice(const LatticeQueue& queue, std::size_t largest_fft,
                              const model::Control& control) {
  if (!queue.anybody_waits()) return solution_from_wait(queue, {});
  const auto ladders = std::make_shared<const Ladders>(factorise(queue.walk, largest_fft, control));
  const double drift_error = queue.drift.error / queue.drift.value;
  const double error = least_lattice_error + ladders->error + drift_error;
  Summary summary = wait_summary(*ladders, queue.unit(), error);

  const Ticks span = queue.walk.span;
  TailTable idle{.span = span, .body = ladders->fall_tail, .error = error};
  for (double& tail : idle.body) tail *= ladders->never_rises;
  idle.noise = ladders->noise * idle.body[0];
  const double idle_square = 2 * power_sum(idle.body, 1, 0.5);
  summary.idling = {idle.body[0], idle.body[0] * error + idle.noise};
  summary.idle_variance =
      times({idle_square - square(power_sum(idle.body, 0)),
             3 * idle_square * error + idle.noise * std::pow(real(idle.body.size()), 1.5)},
            square(queue.unit()));
  idle.body.push_back(0);
  restore_cuts(queue, summary);

  const Lazy<TailTable> wait([=] {
    return wait_tails(*ladders, span, error, drift_error + ladders->error + least_lattice_error);
  });
  const double meeting = ladders->never_rises * ladders->tie;
  return {summary,
          TickLaws(queue.inputs(), wait, std::move(idle)),
          {meeting, meeting * error + ladders->noise},
          ladders->error < 1e-8};
}

LatticeSolution solution_from_wait(const LatticeQueue& queue, const Pmf& wait) {
  const Pmf idle = idle_after(wait, queue.walk.step);
  const double noise = queue.walk.componentwise ? 0 : 1e-14;
  const auto rounded = [](double x) { return with_relative_error(x, least_lattice_error); };
  Summary summary{rounded(wait.mean() * queue.unit()),
                  rounded(wait.variance() * square(queue.unit())), rounded(wait.above(0)),
                  widened(rounded(idle.above(0)), noise),
                  rounded(idle.variance() * square(queue.unit()))};
  restore_cuts(queue, summary);
  const Ticks span = queue.walk.span;
  double meeting = 0;
  for (Ticks k = wait.first; k <= wait.last(); ++k) meeting += wait.at(k) * queue.walk.step.at(-k);
  const Lazy<TailTable> tails(
      [wait, span] { return tails_of(wait, least_lattice_error, 0, span); });
  return {summary,
          TickLaws(queue.inputs(), tails, tails_of(idle, least_lattice_error, noise, span)),
          rounded(meeting)};
}

Answer answer_of(const LatticeQueue& queue, const LatticeSolution& solution) {
  const double step = queue.lattice.step();
  return {.summary = solution.summary,
          .tail = tails_on(queue.lattice, solution.laws),
          .gap_mean = queue.gap.mean() * step + queue.lost_gap_mean,
          .service_mean = queue.service.mean() * step,
          .service_variance = queue.service.variance() * square(step) + queue.lost_service_square,
          .drift = sum(queue.drift, with_relative_error(queue.lost_gap_mean, 1e-13)),
          .lattice = queue.lattice};
}

}  // namespace crossq::analytic::lindley
