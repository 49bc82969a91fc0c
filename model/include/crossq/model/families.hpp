#pragma once

#include <cstdint>
#include <variant>
#include <vector>

namespace crossq::model {

/// Finitely many values, ascending and distinct, with positive probabilities:
/// det, pmf, du, empirical and histogram.
struct Table {
  std::vector<double> values;
  std::vector<double> probabilities;
};

/// unit · (offset + N), where N counts the failures before `successes` successes, each trial
/// succeeding with probability p. geom is the case of one success.
struct NegativeBinomial {
  double successes;
  double p;
  std::int64_t offset = 0;
  double unit = 1;
};

/// unit · N, where N is Poisson with this mean.
struct Poisson {
  double mean;
  double unit = 1;
};

/// unit · N, where N is binomial.
struct Binomial {
  std::int64_t trials;
  double p;
  double unit = 1;
};

/// Shape 1 is exp, a whole shape is erlang; hyperexp is a mixture of two of shape 1.
struct Gamma {
  double shape;
  double scale;
};

struct Uniform {
  double low;
  double high;
};

/// exp(mu + sigma · Z), where Z is standard normal.
struct Lognormal {
  double mu;
  double sigma;
};

struct Weibull {
  double shape;
  double scale;
};

/// P(X > x) = (scale/x)^shape from x = scale on.
struct Pareto {
  double shape;
  double scale;
};

using Family = std::variant<Table, NegativeBinomial, Poisson, Binomial, Gamma, Uniform, Lognormal,
                            Weibull, Pareto>;

/// One term of a mixture.
struct Component {
  double weight;
  Family family;
};

}  // namespace crossq::model
