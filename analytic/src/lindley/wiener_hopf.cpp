#include "lindley/wiener_hopf.hpp"

namespace crossq::analytic::lindley {
namespace {

/// In exponentials, of which about 40 million take a second.
constexpr double most_transform_work = 1.2e7;
constexpr double most_contour_samples = 6e4;
constexpr double most_transform_atoms = 4000;

double atom_count(const model::Law& law) {
  double count = 0;
  for (const auto& [weight, family] : law.components()) {
    if (const auto* table = std::get_if<model::Table>(&family)) {
      count += real(table->values.size());
    } else if (const model::Law part(family); part.is_discrete()) {
      count += (part.tail_quantile(1e-20) - part.quantile(1e-20)) /
               model::common_lattice({part})->step();
    }
  }
  return count;
}

/// K′ and K″ as p goes to 0 on one side. They are the first two cumulants of a law tilted by p;
/// `index` is the order from which that law's moments are infinite.
std::array<Value, 2> limits_at_origin(const Contour& contour, double side, double index) {
  constexpr std::size_t window = 6;
  std::array<std::vector<Reading>, 2> readings;
  for (int power = 2; power <= 80; ++power) {
    const auto at = contour.derivatives(std::ldexp(side, -power));
    for (std::size_t j = 0; j < 2; ++j) readings[j].push_back({at[j].value, at[j].error});
  }
  std::array<Value, 2> limits{Value{0, infinity}, Value{0, infinity}};
  for (std::size_t j = 0; j < 2 && real(j + 1) < index; ++j) {
    const double slowness = std::max(1.0, 0.5 / (1 - std::exp2(real(j + 1) - index)));
    // From the smallest p outwards, since only there is no slow part of the law out of sight.
    for (std::size_t first = readings[j].size() - window + 1; first-- > 0;) {
      Value next = extrapolate(std::span(readings[j]).subspan(first, window));
      next.error *= slowness;
      if (std::abs(next.value - limits[j].value) > next.error + limits[j].error) break;
      limits[j] = tighter(limits[j], next);
    }
  }
  return limits;
}

double third_central_moment(const model::Law& law) {
  return law.moment(3) - law.mean() * (3 * law.variance() + square(law.mean()));
}

}  // namespace

WienerHopf::WienerHopf(const Model& model)
    : unit_(model.gap.mean()),
      gap_law_(model.gap.scaled(1 / unit_)),
      service_law_(model.service.scaled(1 / unit_)),
      gap_(gap_law_),
      service_(service_law_),
      drift_(times(model.drift, 1 / unit_)),
      decay_(model.decay.value_or(0) * unit_),
      last_break_(std::max(gap_.last_break(), service_.last_break())) {}

std::shared_ptr<const WienerHopf> WienerHopf::solve(const Model& model,
                                                    const model::Control& control) {
  if (has_atoms(model.gap) && has_atoms(model.service)) return nullptr;
  if (atom_count(model.gap) + atom_count(model.service) > most_transform_atoms) return nullptr;
  if (model.service.mean() < 1e-30 * model.gap.mean()) return nullptr;
  auto solution = std::make_shared<WienerHopf>(WienerHopf(model));
  return solution->factorise(control) ? solution : nullptr;
}

/// g(z) = log((1 − E[exp(zC)])·(1 + 1/(dz))), where d is the drift. The second factor takes away
/// the root at 0 and belongs to the right half-plane.
WienerHopf::Symbol WienerHopf::symbol_at(Complex z) const {
  const Complex linear = drift_.value * z;
  if (std::abs(z) < 1) {
    const Complex service = service_.remainder(z);
    const Complex gap = gap_.remainder(-z);
    const Complex cross = (z * service_law_.mean() + service) * (gap - z * gap_law_.mean());
    const Complex bend = service + gap + cross;
    const Complex g = log_one_plus(-bend / linear) + log_one_plus(linear);
    const double size = std::abs(service) + std::abs(gap) + std::abs(cross);
    const double noise = 4 * epsilon * (size / std::abs(linear - bend) + std::abs(linear));
    const bool fades = last_break_ > 0 && z.real() == 0;
    return {{g, noise + 2 * epsilon * std::abs(g)},
            fades ? anchored_symbol_at(z.imag()).value : g,
            1.0 - linear + bend};
  }
  const auto service = service_.at(z);
  const auto gap = gap_.at(-z);
  const Complex step = service.whole * gap.whole;
  const Complex root = log_one_plus(1.0 / linear);
  const Complex g = log_one_plus(-step) + root;
  const double phase =
      last_break_ > 0 ? std::abs(z) * (1 + last_break_) : std::min(std::abs(z), 8.0);
  const double size =
      z.real() > 0 ? 4 * std::abs(step) : 2 * (std::abs(service.whole) + std::abs(gap.whole));
  const double noise = (size + phase * std::abs(step)) / std::abs(1.0 - step) + 2 * std::abs(root);
  return {{g, epsilon * noise}, log_one_plus(-service.anchored * gap.anchored) + root, step};
}

Sample WienerHopf::anchored_symbol_at(double theta) const {
  const Complex z(0, theta);
  const Complex service = service_.anchored_at(z);
  const Complex gap = gap_.anchored_at(-z);
  const Complex g = log_one_plus(-service * gap) + log_one_plus(1.0 / (drift_.value * z));
  return {g, epsilon * (4 * (std::abs(service) + std::abs(gap)) + 2 * std::abs(g))};
}

/// Up to θ = `fade` the symbol passes smoothly into its part that does not oscillate.
void WienerHopf::add_contour(double fade, Symbols& symbols, const model::Control& control) {
  const auto g = [&](double theta) {
    if (theta >= fade) return anchored_symbol_at(theta);
    auto known = symbols.find(theta);
    if (known == symbols.end()) known = symbols.emplace(theta, symbol_at({0, theta})).first;
    const Symbol& symbol = known->second;
    const double share = theta < fade / 64 ? 0 : std::erfc(13 * (0.5 - theta / fade)) / 2;
    if (share == 0) return symbol.whole;
    const Complex value = symbol.whole.value + share * (symbol.anchored - symbol.whole.value);
    return Sample{value, symbol.whole.noise + 8 * epsilon * share * std::abs(symbol.anchored)};
  };
  const auto spent = [&] {
    control.throw_if_stopped();
    const double samples = real(symbols.size());
    return samples > 2 * most_contour_samples ||
           samples * (gap_.work() + service_.work()) > 2 * most_transform_work;
  };
  const double finest = std::min(finest_feature(gap_law_), finest_feature(service_law_));
  contours_.emplace_back(g, std::isfinite(fade) ? fade : 100 / finest, spent);
}

Summary WienerHopf::summarise(const Contour& contour) const {
  const double d = drift_.value;
  const Value log_empty = contour.left_limit();
  const double empty = std::exp(log_empty.value);
  const double empty_error = empty * std::expm1(log_empty.error + drift_.error / d * (1 - empty));
  Summary summary{.waiting = {-std::expm1(log_empty.value), empty_error + epsilon},
                  .idling = {empty, empty_error}};

  // The wait's cumulants come from the left, and those of the residual idle time from the right.
  // Marshall's identity turns either into the other, so one light tail is enough.
  const auto left = limits_at_origin(contour, -1, service_law_.tail_index() - 1);
  const auto right = limits_at_origin(contour, 1, gap_law_.tail_index() - 1);
  const double spread = gap_law_.variance() + service_law_.variance();
  const auto rounded = [](double x) { return with_relative_error(x, 32 * epsilon); };
  summary.wait_mean = left[0];
  summary.wait_variance = left[1];
  summary.idle_variance = sum(times(right[0], -2 * d), rounded(square(d)));
  if (std::isfinite(spread)) {
    summary.wait_mean =
        tighter(left[0], sum(sum(rounded(spread / (2 * d)), rounded(-d / 2)), right[0]));
    summary.idle_variance =
        tighter(summary.idle_variance, sum(rounded(spread), times(left[0], -2 * d)));
  }
  if (const double size = gap_law_.moment(3) + service_law_.moment(3); std::isfinite(size)) {
    const double cube = third_central_moment(service_law_) - third_central_moment(gap_law_) -
                        d * (3 * spread + square(d));
    const Value known = sum({cube / (3 * d), 32 * epsilon * size / d},
                            rounded(square((spread + square(d)) / (2 * d)) + square(d)));
    summary.wait_variance = tighter(left[1], sum(known, right[1]));
  }
  for (const auto member :
       {&Summary::wait_mean, &Summary::wait_variance, &Summary::idle_variance}) {
    (summary.*member).error += 2 * std::abs((summary.*member).value) * drift_.error / d;
  }
  if (service_law_.tail_index() <= 2) summary.wait_mean = exactly(infinity);
  if (service_law_.tail_index() <= 3) summary.wait_variance = exactly(infinity);
  if (gap_law_.tail_index() <= 2) summary.idle_variance = exactly(infinity);
  return summary;
}

bool WienerHopf::factorise(const model::Control& control) {
  Symbols symbols;
  if (is_smooth()) {
    add_contour(infinity, symbols, control);
    summary_ = summarise(contours_.back());
  } else {
    const double finest = std::min(finest_feature(gap_law_), finest_feature(service_law_));
    const double first_fade = std::max(128 / last_break_, 16 / finest);
    const double work = gap_.work() + service_.work();
    const auto affordable = [&](double samples) {
      return samples < most_contour_samples && samples * work < most_transform_work;
    };
    if (!affordable(1000 + 8 * first_fade * last_break_)) return false;
    std::vector<Summary> summaries;
    for (int doublings = 0; doublings < 12; ++doublings) {
      add_contour(std::ldexp(first_fade, doublings), symbols, control);
      summaries.push_back(summarise(contours_.back()));
      if (contours_.size() > 3) contours_.erase(contours_.begin());
      if (doublings < 2) continue;
      bool settled = true;
      for (const auto member : summary_members) {
        std::vector<Reading> readings;
        readings.reserve(summaries.size());
        for (const Summary& s : summaries)
          readings.push_back({(s.*member).value, (s.*member).error});
        summary_.*member = last_term(readings);
        settled = settled && Goal{1e-9, 4 * readings.back().noise}.met_by(summary_.*member);
      }
      if (settled || !affordable(2 * real(symbols.size()))) break;
    }
  }
  summary_.wait_mean = times(summary_.wait_mean, unit_);
  summary_.wait_variance = times(summary_.wait_variance, square(unit_));
  summary_.idle_variance = times(summary_.idle_variance, square(unit_));

  const double steepest = gap_law_.mean() + service_law_.mean();
  bool has_fallen = false;
  for (const auto& [theta, symbol] : symbols) {
    has_fallen = has_fallen || symbol.step.real() < 0.3;
    if (has_fallen && symbol.step.real() > 0.5) {
      revivals_.emplace_back(theta, std::abs(1.0 - symbol.step) / steepest);
    }
  }
  return true;
}

}  // namespace crossq::analytic::lindley
