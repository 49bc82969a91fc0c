#include <crossq/model/parse_law.hpp>
#include <crossq/validation/job.hpp>
#include <iostream>

int main() {
  using crossq::model::parse_law;
  const auto result =
      crossq::validation::run({.queue = {parse_law("du(1,9)"), parse_law("du(3,5)")}});
  std::cout << result.judgement->reason << '\n';
  return result.exit_code();
}
