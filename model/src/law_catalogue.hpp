#pragma once

#include <string>
#include <vector>

#include "crossq/model/law.hpp"

namespace crossq::model {

struct LawArgument {
  std::string name;  ///< empty if given by position
  double value;
};

/// The names of the laws that take numbers as parameters.
std::vector<std::string> parametric_law_names();
bool is_parametric_law(const std::string& name);

/// Throws InputError if the arguments are not one of the law's forms, or are out of range.
Law make_parametric_law(const std::string& name, const std::vector<LawArgument>& arguments);

}  // namespace crossq::model
