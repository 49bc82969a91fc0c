#pragma once

#include <vector>

#include "crossq/model/law.hpp"
#include "lindley/fft.hpp"

namespace crossq::analytic::lindley {

/// log(1 + z) and exp(z) − 1, accurate for small z.
Complex log_one_plus(Complex z);
Complex exp_minus_one(Complex z);

/// E[exp(zX)] for complex z, whose real part may be positive only if the law reaches_right().
class Transform {
 public:
  explicit Transform(const model::Law& law);

  struct Parts {
    Complex whole;
    /// Of the components that start at 0. It does not oscillate as z goes up the imaginary axis.
    Complex anchored;
  };
  Parts at(Complex z) const;
  Complex anchored_at(Complex z) const;
  /// E[exp(zX) − 1 − zX], which keeps its digits as z goes to 0.
  Complex remainder(Complex z) const;

  bool reaches_right() const { return reaches_right_; }
  /// The largest x at which the law has a break, and so the quickest oscillation; 0 without one.
  double last_break() const { return last_break_; }
  /// Roughly the number of exponentials in one value.
  double work() const { return work_; }

 private:
  /// A mass at a point, which is complex in a quadrature rule along a turned ray.
  struct Term {
    Complex point;
    Complex mass;
  };
  struct Part {
    double weight;
    double mean;
    model::Family family;
    std::vector<Term> terms;
  };
  static Complex value_of(const Part& part, Complex z);
  static Complex remainder_of(const Part& part, Complex z);
  static Complex anchored_value_of(const Part& part, Complex z, Complex whole);
  static std::vector<Term> terms_of(const model::Family& family);

  std::vector<Part> parts_;
  bool reaches_right_ = true;
  double last_break_ = 0;
  double work_ = 0;
};

}  // namespace crossq::analytic::lindley
