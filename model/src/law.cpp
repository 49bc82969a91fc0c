#include "crossq/model/law.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <mutex>

#include "family_math.hpp"
#include "normal_form.hpp"

namespace crossq::model {

struct Law::State {
  std::vector<Component> components;
  std::vector<double> weights;
  std::vector<std::unique_ptr<FamilyMath>> math;
  double mean = 0;
  double variance = 0;
  double discrete_weight = 0;
  bool named = false;
  // Spelling out a large table is slow, and seldom wanted.
  mutable std::once_flag spelled;
  mutable std::string text;

  template <class F>
  double weighted(F f) const {
    double sum = 0;
    for (std::size_t i = 0; i < math.size(); ++i) sum += weights[i] * f(*math[i]);
    return sum;
  }

  template <class F>
  double least(F f) const {
    double value = infinity;
    for (const auto& term : math) value = std::min(value, f(*term));
    return value;
  }

  template <class F>
  double greatest(F f) const {
    return -least([&](const FamilyMath& term) { return -f(term); });
  }

  double partial_moment(int order, double x, Side side) const {
    require(order >= 0 && order <= highest_partial_moment, "order", "from 0 to 4", order);
    require(!std::isnan(x), "x", "a number", x);
    if (x < 0 || x == infinity) {
      if ((x < 0) == (side == Side::below)) return 0;
      return order == 0 ? 1 : weighted([&](const FamilyMath& term) { return term.moment(order); });
    }
    const double sum =
        weighted([&](const FamilyMath& term) { return term.partial_moment(order, x, side); });
    return order == 0 ? std::min(sum, 1.0) : sum;
  }

  double quantile(double mass, Side side) const {
    const auto of_term = [&](const FamilyMath& term) { return term.quantile(mass, side); };
    if (math.size() == 1) return of_term(*math[0]);
    // Doubles that are not negative sort as their bits do, so this takes 64 steps at most.
    auto low = std::bit_cast<std::int64_t>(least(of_term) + 0.0) - 1;
    auto high = std::bit_cast<std::int64_t>(greatest(of_term) + 0.0);
    while (high - low > 1) {
      const std::int64_t middle = low + (high - low) / 2;
      const double share = partial_moment(0, std::bit_cast<double>(middle), side);
      const bool reached =
          side == Side::below ? share >= mass * (1 - rounding) : share <= mass * (1 + rounding);
      (reached ? high : low) = middle;
    }
    return snapped_to_atom(std::bit_cast<double>(high), side);
  }

  /// The search above ends just short of an atom, where it starts to count as reached.
  double snapped_to_atom(double x, Side side) const {
    for (const auto& term : math) {
      if (term->lattice_basis().empty()) continue;
      const double share = term->partial_moment(0, x, side);
      const bool is_last = share == (side == Side::below ? 1 : 0);
      const double atom = is_last ? term->highest() : term->quantile(share, side);
      if (std::abs(atom - x) <= 4 * rounding * x) return atom;
    }
    return x;
  }
};

Law::Law() : Law(Table{{0}, {1}}) {}

Law::Law(Family family, std::string text)
    : Law(
          [&] {
            std::vector<Component> one;
            one.push_back({1, std::move(family)});
            return one;
          }(),
          std::move(text)) {}

Law::Law(std::vector<Component> components, std::string text) {
  auto state = std::make_shared<State>();
  state->components = normal_form(std::move(components));
  bool all_discrete = true;
  for (const auto& [weight, family] : state->components) {
    state->weights.push_back(weight);
    state->math.push_back(std::visit([](const auto& law) { return math_of(law); }, family));
    const bool discrete = !state->math.back()->lattice_basis().empty();
    all_discrete = all_discrete && discrete;
    if (discrete) state->discrete_weight += weight;
  }
  state->discrete_weight = all_discrete ? 1 : std::min(state->discrete_weight, 1 - 0x1p-53);
  state->mean = state->weighted([](const FamilyMath& term) { return term.moment(1); });
  state->variance = state->weighted([&](const FamilyMath& term) {
    if (state->mean == infinity) return infinity;
    const double shift = term.moment(1) - state->mean;
    return term.variance() + shift * shift;
  });
  state->named = !text.empty();
  state->text = std::move(text);
  state_ = std::move(state);
  // Fourth moments have to stay within the range of a double.
  const bool in_range = mean() == 0 || (mean() >= 1e-60 && mean() <= 1e60);
  require(in_range || tail_index() <= 1, "the mean", "between 1e-60 and 1e60 (change the unit)",
          mean());
}

Law Law::constant(double value) { return Law(Table{{value}, {1}}); }

Law Law::exponential(double mean) { return Law(Gamma{1, require_positive("mean", mean)}); }

Law Law::empirical(std::span<const double> samples, std::string text) {
  if (samples.empty()) throw InputError("an empirical law needs at least one value");
  Table table = tidied({{samples.begin(), samples.end()}, std::vector<double>(samples.size(), 1)});
  for (double& count : table.probabilities) count /= static_cast<double>(samples.size());
  return Law(std::move(table), std::move(text));
}

Law Law::mixture(const std::vector<std::pair<double, Law>>& terms, std::string text) {
  std::vector<Component> components;
  for (const auto& [weight, law] : terms) {
    require_not_negative("a probability", weight);
    for (const Component& part : law.components()) {
      components.push_back({weight * part.weight, part.family});
    }
  }
  return {std::move(components), std::move(text)};
}

const std::string& Law::text() const {
  const State& state = *state_;
  std::call_once(state.spelled, [&] {
    if (state.named) return;
    if (state.math.size() == 1) {
      state.text = state.math[0]->text();
      return;
    }
    state.text = "mix(";
    for (std::size_t i = 0; i < state.math.size(); ++i) {
      state.text += fmt::format("{}:{},", state.weights[i], state.math[i]->text());
    }
    state.text.back() = ')';
  });
  return state.text;
}

const std::vector<Component>& Law::components() const { return state_->components; }

Law Law::scaled(double factor) const {
  if (require_not_negative("the factor", factor) == 1) return *this;
  if (factor == 0) return {};
  std::vector<Component> components;
  components.reserve(state_->math.size());
  for (std::size_t i = 0; i < state_->math.size(); ++i) {
    components.push_back({state_->weights[i], state_->math[i]->scaled(factor)});
  }
  return {std::move(components), state_->named ? fmt::format("{}*{}", factor, text()) : ""};
}

double Law::mean() const { return state_->mean; }
double Law::variance() const { return state_->variance; }

double Law::cv() const {
  if (variance() == 0 || variance() == infinity) return variance();
  return std::sqrt(variance()) / mean();
}

double Law::moment(int order) const {
  require(order >= 0, "order", "0 or more", order);
  return state_->weighted([&](const FamilyMath& term) { return term.moment(order); });
}

double Law::moment_above(int order, double x) const {
  return state_->partial_moment(order, x, Side::above);
}
double Law::moment_below(int order, double x) const {
  return state_->partial_moment(order, x, Side::below);
}
double Law::tail_index() const { return state_->least(std::mem_fn(&FamilyMath::tail_index)); }

double Law::cdf(double x) const { return moment_below(0, x); }
double Law::tail(double x) const { return moment_above(0, x); }

double Law::density(double x) const {
  return x < 0 ? 0 : state_->weighted([&](const FamilyMath& term) { return term.density(x); });
}

double Law::quantile(double p) const {
  if (require_probability("p", p) == 0) return lowest();
  return p == 1 ? highest() : state_->quantile(p, Side::below);
}

double Law::tail_quantile(double q) const {
  if (require_probability("q", q) == 0) return highest();
  return q == 1 ? lowest() : state_->quantile(q, Side::above);
}

double Law::lowest() const { return state_->least(std::mem_fn(&FamilyMath::lowest)); }
double Law::highest() const { return state_->greatest(std::mem_fn(&FamilyMath::highest)); }
double Law::mgf_limit() const { return state_->least(std::mem_fn(&FamilyMath::mgf_limit)); }

double Law::log_mgf(double s) const {
  if (s == 0) return 0;
  return log_mean_exp(state_->weights, [&](std::size_t i) { return state_->math[i]->log_mgf(s); });
}

Integral Law::expect(const std::function<double(double)>& f, std::span<const double> breaks) const {
  Integral total;
  for (std::size_t i = 0; i < state_->math.size(); ++i) {
    const Integral term = state_->math[i]->expect(f, breaks);
    total.value += state_->weights[i] * term.value;
    total.error += state_->weights[i] * term.error;
  }
  return total;
}

bool Law::is_constant() const { return lowest() == highest(); }

bool Law::is_exponential() const {
  const auto* gamma = std::get_if<Gamma>(&components()[0].family);
  return components().size() == 1 && gamma != nullptr && gamma->shape == 1;
}

double Law::discrete_weight() const { return state_->discrete_weight; }

Table Law::atoms(double neglected) const {
  if (state_->math.size() == 1) return state_->math[0]->atoms(neglected);
  Table all;
  for (std::size_t i = 0; i < state_->math.size(); ++i) {
    const Table term = state_->math[i]->atoms(neglected);
    if (all.values.size() + term.values.size() > max_support) {
      throw NoMethodError(fmt::format(
          "the mixture spreads over more than {} values; use a coarser unit of time", max_support));
    }
    all.values.insert(all.values.end(), term.values.begin(), term.values.end());
    for (const double p : term.probabilities) all.probabilities.push_back(state_->weights[i] * p);
  }
  return tidied(std::move(all));
}

std::optional<Lattice> common_lattice(const std::vector<Law>& laws) {
  std::vector<double> basis;
  for (const Law& law : laws) {
    for (const auto& term : law.state_->math) {
      const auto values = term->lattice_basis();
      basis.insert(basis.end(), values.begin(), values.end());
    }
  }
  return basis.empty() ? std::nullopt : find_lattice(basis);
}

}  // namespace crossq::model
