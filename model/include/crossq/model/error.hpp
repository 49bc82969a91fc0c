#pragma once

#include <stdexcept>

namespace crossq::model {

/// Something that the user can put right. The message names the cause and the way out.
class InputError : public std::invalid_argument {
 public:
  using std::invalid_argument::invalid_argument;
};

/// A steady state was asked of a queue that has none.
class UnstableError : public InputError {
 public:
  using InputError::InputError;
};

/// The model is valid, but no analytic method covers it, or it exceeds a method's limits.
class NoMethodError : public InputError {
 public:
  using InputError::InputError;
};

/// A computation with nothing partial to give was asked to stop.
class Interrupted : public std::runtime_error {
 public:
  Interrupted() : std::runtime_error("interrupted before there was a result") {}
};

}  // namespace crossq::model
