#include "chains/pollaczek.hpp"

namespace crossq::analytic::chains {
namespace {

/// Whatever is asked, the tail is followed to this probability or this many mean services.
constexpr double usual_depth = 1e-45;
constexpr double usual_span = 1e13;
constexpr double greatest_span = 1e95;
/// Past this many pieces, kinks too small to matter much are no longer resolved one by one.
constexpr double comfortable_pieces = 400;

/// The work grows as the square of the pieces, so a crowd of kinks gets only what the result needs.
double piece_tolerance(const Measure& kernel, Reach reach) {
  const Index corners = length(kernel.corners());
  if (corners <= 100) return goal_for(kernel, 0).tolerance / (corners <= 12 ? 10 : 1);
  const bool only_for_curves = reach.time == 0 && reach.probability == 1;
  return only_for_curves ? 5e-6 : 1e-6;
}

}  // namespace

struct PollaczekTail::Step {
  Nodes series;
  double last;
  double misfit;
  double noise;
};

PollaczekTail::PollaczekTail(const model::Law& service, double rate, Reach reach,
                             const model::Control& control)
    : kernel_(Measure::of_tail(LawParts(service), rate)),
      mean_service_(service.mean()),
      load_(rate * service.mean()),
      last_value_(load_) {
  tail_.before = 1;
  tail_.floor = vanishing;
  march(reach, control);
  tail_.after.error = last_value_ * (1 + tail_.pieces.back().error) + negligible;
}

PollaczekTail::Step PollaczekTail::try_step(double low, double high) const {
  const Nodes times = lobatto_basis().on(low, high);
  NodeMatrix matrix{};
  Nodes known{last_value_};
  for (int i = 0; i < node_count; ++i) {
    add_moments(matrix[i], {lobatto_basis().points[i]}, {1}, 1);
    if (i == 0) continue;
    const double t = times[i];
    const Nodes own = kernel_.moments(-1, t - low, t - low, t - high);
    for (int k = 0; k < node_count; ++k) matrix[i][k] -= own[k];
    known[i] = convolve(tail_, kernel_, t).value;
  }
  const Nodes series = solve_linear(matrix, known);
  const double last = evaluate(series, 1);
  const double least = std::max(last, 0.0) + tail_.floor;
  const double noise = 30 * epsilon * high / (high - low) * std::abs(last_value_ - last) / least;
  return {series, std::max(last, 0.0), truncation_error(series) / least, last > 0 ? noise : 0};
}

void PollaczekTail::march(Reach reach, const model::Control& control) {
  const Vector& corners = kernel_.corners();
  const double rounding = (std::abs(kernel_.mass_above(-1) - load_) + 4 * epsilon) / (1 - load_);
  const double goal = std::max(piece_tolerance(kernel_, reach), 100 * epsilon / (1 - load_));
  const auto is_far_enough = [&](double t) {
    if (last_value_ < vanishing || t > greatest_span * mean_service_) return true;
    return t > reach.time && last_value_ < reach.probability / 2 &&
           (last_value_ < usual_depth || t > usual_span * mean_service_);
  };
  Vector kinks = corners;
  double inherited = 0;
  double width = mean_service_;
  for (double low = 0; low == 0 || !is_far_enough(low); low = tail_.end()) {
    control.throw_if_stopped();
    const double crowding = real(std::ssize(tail_.pieces)) / comfortable_pieces;
    const double tolerance = goal * std::max(1.0, std::pow(crowding, 4));
    double high = low + width;
    Step step = try_step(low, high);
    bool at_kink = false;
    while (!(step.misfit <= std::max(tolerance, std::min(step.noise, 1e-3))) &&
           high - low > 1e-13 * std::max(low, mean_service_)) {
      const auto kink = central_kink(kinks, low, high);
      at_kink = kink.has_value();
      high = kink.value_or(low + (high - low) / (low == 0 ? 8 : 2));
      step = try_step(low, high);
    }
    if (at_kink && length(corners) <= 100) {
      std::erase_if(kinks, [&](double x) { return x < high; });
      for (const double corner : corners) kinks.push_back(high + corner);
      sort_distinct(kinks);
    }
    // A piece passes its error on in proportion to the kernel's mass over its width.
    inherited += step.misfit * (1 - kernel_.mass_above(high - low) / load_) + 4 * epsilon;
    const double decay = 1 + std::log(load_ / (step.last + tail_.floor));
    tail_.pieces.push_back({low, high, step.series,
                            inherited + step.misfit + (2 * rounding + kernel_.error()) * decay});
    last_value_ = step.last;
    const double growth = step.misfit < tolerance / 1000 ? 2
                          : step.misfit < tolerance / 10 ? 1.2
                                                         : 1;
    width = at_kink ? std::max(width / 2, 2 * (high - low)) : growth * (high - low);
  }
}

Value PollaczekTail::at(double t) const {
  if (t == 0) return within(load_, formula_error);
  Value value = tail_.at(t);
  // The equation itself averages the errors of the pieces, and restores kinks that they smooth.
  if (t <= tail_.end()) value = convolve(tail_, kernel_, t);
  value.value = std::min(value.value, load_);
  value.error += kernel_.neglected() * (1 + t / mean_service_) / (1 - load_) + negligible;
  return value;
}

Profile PollaczekTail::profile() const {
  Profile result = tail_;
  result.before = load_;
  return result;
}

}  // namespace crossq::analytic::chains
