#include "vector/sampler.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

namespace crossq::sim::kernel {
namespace {

/// More layers mean fewer misses, but the tables of two laws should fit the fastest cache.
constexpr std::size_t most_slots = 2048;
constexpr std::size_t fewest_slots = 64;

/// Light terms get small tables, which bounds the memory of a long mixture.
std::size_t slots_for(double weight) {
  const auto share = static_cast<std::size_t>(2 * weight * most_slots);
  return std::clamp(std::bit_ceil(share), fewest_slots, most_slots);
}

Unimodal in_ticks(Unimodal law, const Ticks& ticks) {
  if (law.discrete) {
    // The origin is a count of units, and must stay one exactly.
    const double count = std::round(law.origin / law.unit);
    law.unit = ticks.from_time(law.unit);
    law.origin = count * law.unit;
  } else {
    law.origin /= ticks.to_time(1);
    law.unit /= ticks.to_time(1);
  }
  return law;
}

/// Blends the terms that fall from zero, such as those of a hyperexponential law, into one: a
/// single ziggurat is three times as fast as a choice between several.
std::vector<Term> blended(std::vector<Term> terms) {
  const auto falling = std::ranges::stable_partition(terms, [](const Term& term) {
    const auto* law = std::get_if<Unimodal>(&term.shape);
    return law == nullptr || !falls_from_zero(*law);
  });
  if (falling.size() < 2) return terms;
  double weight = 0;
  for (const Term& term : falling) weight += term.weight;
  std::vector<std::pair<double, Unimodal>> parts;
  for (const Term& term : falling) {
    parts.emplace_back(term.weight / weight, std::get<Unimodal>(term.shape));
  }
  terms.erase(falling.begin(), falling.end());
  terms.push_back({weight, blend(parts)});
  return terms;
}

std::vector<Term> terms_of(const model::Law& law) {
  std::vector<Term> terms;
  terms.reserve(law.components().size());
  for (const model::Component& component : law.components()) terms.push_back(term_of(component));
  return terms;
}

}  // namespace

Ticks::Ticks(const model::Law& arrival, const model::Law& service) {
  if (arrival.discrete_weight() > 0 && service.discrete_weight() > 0) {
    lattice_ = model::common_lattice({arrival, service});
  }
}

Term term_of(const model::Component& component) {
  if (const auto* table = std::get_if<model::Table>(&component.family)) {
    return {component.weight, *table};
  }
  return {component.weight, unimodal(component.family)};
}

Sampler::Sampler(std::vector<Term> terms, const Ticks& ticks) {
  std::vector<double> weights;
  for (const Term& term : blended(std::move(terms))) {
    weights.push_back(term.weight);
    if (const auto* table = std::get_if<model::Table>(&term.shape)) {
      methods_.emplace_back(Alias<double>(table->probabilities, [&](std::uint32_t i) {
        const double value = ticks.from_time(table->values[i]);
        return ticks.lattice() ? std::round(value) : value;
      }));
    } else {
      methods_.emplace_back(
          Ziggurat(in_ticks(std::get<Unimodal>(term.shape), ticks), slots_for(term.weight)));
    }
  }
  method_choice_ = index_alias(weights);
}

Sampler::Sampler(const model::Law& law, const Ticks& ticks) : Sampler(terms_of(law), ticks) {}

Variates::Variates(const Sampler& sampler, Streams& streams)
    : sampler_(sampler),
      streams_(streams),
      routines_(routines()),
      remainders_(sampler.methods_.size()),
      mixture_stocks_(sampler.methods_.size() > 1 ? sampler.methods_.size() : 0) {}

void Variates::fill(Block& values) {
  if (mixture_stocks_.empty()) return fill_term(0, values);
  const auto choices = streams_.words;
  routines_.renew_words(streams_);
  for (std::size_t i = 0; i < block_size; ++i) {
    const std::uint32_t term = sampler_.method_choice_(choices[i]);
    Stock<Block>& stock = mixture_stocks_[term];
    if (stock.left == 0) {
      fill_term(term, stock.values);
      stock.left = block_size;
    }
    values[i] = stock.values[--stock.left];
  }
}

void Variates::fill_term(std::size_t term, Block& values) {
  const Sampler::Method& method = sampler_.methods_[term];
  if (const auto* ziggurat = std::get_if<Ziggurat>(&method)) {
    fill_from(*ziggurat, remainders_[term], values);
  } else {
    fill_from(std::get<Alias<double>>(method), values);
  }
}

void Variates::fill_from(const Alias<double>& table, Block& values) {
  if (table.is_constant()) return values.fill(table(0));
  routines_.draw_table(table, streams_, values);
}

void Variates::fill_from(const Ziggurat& ziggurat, Remainders& remainders, Block& values) {
  Misses misses;
  routines_.draw_layers(ziggurat.layers(), streams_, values, misses);
  for (std::size_t i = 0; i < misses.count; ++i) {
    while (remainders.left == 0) {
      remainders.left = ziggurat.draw_remainder(streams_.scalar, remainders.values);
    }
    values[misses.places[i]] = remainders.values[--remainders.left];
  }
}

}  // namespace crossq::sim::kernel
