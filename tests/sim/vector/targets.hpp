#pragma once

#include <hwy/targets.h>

#include "support/catch.hpp"
#include "vector/routines.hpp"

namespace crossq::sim::kernel {

/// Runs a check once on each instruction set that this machine can run, the portable one included.
template <class Check>
void on_every_target(const Check& check) {
  struct Restore {
    ~Restore() { hwy::SetSupportedTargetsForTest(0); }
  };
  for (const std::int64_t target : runnable_targets()) {
    const Restore restore;
    hwy::SetSupportedTargetsForTest(target);
    const std::string name = hwy::TargetName(target);
    CAPTURE(name);
    REQUIRE(routines().name == name);
    check();
  }
}

}  // namespace crossq::sim::kernel
