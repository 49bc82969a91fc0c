#pragma once

#include <map>
#include <memory>

#include "lindley/answer.hpp"
#include "lindley/contour.hpp"
#include "lindley/extrapolate.hpp"
#include "lindley/model.hpp"
#include "lindley/transform.hpp"

namespace crossq::analytic::lindley {

/// The Wiener–Hopf factorisation of the exact transform 1 − E[exp(zC)], by Cauchy integrals along
/// the imaginary axis. It needs no lattice, so singular densities, heavy tails and far-apart time
/// scales cost it little. Internally the mean gap is the unit of time.
class WienerHopf {
 public:
  /// Null if both laws have atoms, or the atoms are too many.
  static std::shared_ptr<const WienerHopf> solve(const Model& model, const model::Control& control);

  const Summary& summary() const { return summary_; }
  /// Whether no law has a break, so that every tail is smooth and quick to get.
  bool is_smooth() const { return last_break_ == 0; }
  /// P(X > x) for x > 0, by inverting its transform; nothing for a law with atoms.
  std::optional<Value> tail(Variable variable, double x, Goal goal) const;

 private:
  explicit WienerHopf(const Model& model);

  struct Symbol {
    Sample whole;
    Complex anchored;
    Complex step;  ///< E[exp(zC)]
  };
  using Symbols = std::map<double, Symbol>;

  Symbol symbol_at(Complex z) const;
  Sample anchored_symbol_at(double theta) const;
  void add_contour(double fade, Symbols& symbols, const model::Control& control);
  Summary summarise(const Contour& contour) const;
  bool factorise(const model::Control& control);

  Sample tail_transform(Variable variable, Complex s, Sample integral) const;
  Value invert(const Contour& contour, Variable variable, double t, Goal goal,
               double damping) const;
  double hidden_ripple(double t, double highest_frequency) const;

  double unit_;
  model::Law gap_law_;
  model::Law service_law_;
  Transform gap_;
  Transform service_;
  Value drift_;
  double decay_;
  double last_break_;

  /// With breaks, the oscillations are faded out, each contour at twice the frequency of the last.
  std::vector<Contour> contours_;
  /// The frequencies at which the transform comes back near 1, with a least distance of its root.
  std::vector<std::pair<double, double>> revivals_;
  Summary summary_;
};

}  // namespace crossq::analytic::lindley
