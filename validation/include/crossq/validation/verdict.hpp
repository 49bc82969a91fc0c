#pragma once

#include <string>
#include <string_view>

namespace crossq::validation {

enum class Verdict { agree, disagree, inconclusive };

constexpr std::string_view name(Verdict verdict) {
  if (verdict == Verdict::agree) return "agree";
  return verdict == Verdict::disagree ? "disagree" : "inconclusive";
}

struct Judgement {
  Verdict verdict = Verdict::inconclusive;
  std::string reason;  ///< a phrase; may be empty for an agreement
};

}  // namespace crossq::validation
