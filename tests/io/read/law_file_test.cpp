// Expected values are read off the inputs.

#include <numeric>

#include "io/read/trace_helpers.hpp"
#include "support/public_traces.hpp"

namespace crossq::io::testing::law_file_test {

using Kind = model::LawFile::Kind;

struct ReadLaw {
  model::Table table;
  std::vector<std::string> notes;
};

ReadLaw law_from(Kind kind, std::string_view bytes, const std::string& column = "",
                 const Flags& flags = {}) {
  const ScratchFolder folder;
  folder.write("data.txt", bytes);
  ReadLaw law;
  law.table =
      read_law_file({kind, "data.txt", column}, folder.path(), settings_from(flags), law.notes);
  return law;
}

std::string law_refusal(Kind kind, std::string_view bytes) {
  return refusal_of([&] { law_from(kind, bytes); });
}

validation::CdfClaim claim_from(std::string_view bytes) {
  const ScratchFolder folder;
  std::vector<std::string> notes;
  return read_cdf_claim(folder.write("cdf.csv", bytes), {}, notes);
}

TEST_CASE("empirical() reads one column of values") {
  for (const char* text :
       {"1.5\n2\n1.5", "  1.5e0\r\n\r\n  2.0\r\n  1.5\r\n", "Dauer\n1,5\n2\n1,5\n",
        "Times at desk 3\n\nduration\n1.5\n2\n1.5\n", "\"1,5\"\n2\n\"1,5\"\n",
        "1.5 s\n2 s\n1500 ms\n", "id,name,x\n1,a,1.5\n2,b,2\n3,c,1.5\n",
        "name;x\na;1,5\nb;2\nc;1,5\nTotal;5\n",
        "when,x\n2024-01-01,1.5\n2024-01-02,2\n2024-01-03,1.5\n", ",0\n0,1.5\n1,2\n2,1.5\n",
        "Report,x\nRows,3\n\nname,duration\na,1.5\nb,2\nc,1.5\n", "[1.5, 2, 1.5]",
        "{\"x\":1.5}\n{\"x\":2}\n{\"x\":1.5}\n"}) {
    INFO(text);
    model::Table table;
    CHECK(refusal_of([&] { table = law_from(Kind::empirical, text).table; }) == "(accepted)");
    CHECK(table.values == Numbers{1.5, 2, 1.5});
    CHECK(table.probabilities == Numbers{1, 1, 1});
  }
  CHECK(law_from(Kind::empirical, "a,b\n1,2\n3,4\n", "B").table.values == Numbers{2, 4});
  CHECK(law_from(Kind::empirical, "1,5\n2,5\n", "", {{"decimal", "comma"}}).table.values ==
        Numbers{1.5, 2.5});
}

TEST_CASE("empirical() says what it guessed or left out, and refuses what it cannot tell") {
  CHECK_THAT(joined_lines(law_from(Kind::empirical, "name,x\na,1\n").notes), has_text("from x"));
  CHECK_THAT(joined_lines(law_from(Kind::empirical, "foo\nbar\n1\n2\n").notes),
             has_text("--header 1"));
  CHECK_THAT(joined_lines(law_from(Kind::empirical, "ca. 3\n1\n2\n").notes),
             has_text("--header no"));
  const ReadLaw skipped = law_from(Kind::empirical, "1\nx\n2\n", "", {{"skip-bad-rows", "true"}});
  CHECK(skipped.table.values == Numbers{1, 2});
  CHECK_THAT(joined_lines(skipped.notes), has_text("skipped 1"));
  CHECK_THAT(law_refusal(Kind::empirical, "a,b\n1,2\n3,4\n"), has_text("column=C"));
  CHECK_THAT(law_refusal(Kind::empirical, "x\n1\n\"\"\n2\n"), has_text("line 3"));
  CHECK_THAT(law_refusal(Kind::empirical, "1,5\n2,5\n"), has_text("--decimal comma"));
  CHECK_THAT(law_refusal(Kind::empirical, "1.5\n2,5\n3.5\n"), has_text("line 2"));
  for (const char* text : {"NaN\n1\n2\n", "-1\n1\n2\n", "1O\n1\n2\n", "#N/A\n1\n2\n"}) {
    INFO(text);
    CHECK_THAT(law_refusal(Kind::empirical, text), has_text("line 1, column 1"));
  }
}

TEST_CASE("histogram() reads values and counts") {
  for (const char* text : {"4,2\n5,0\n6.5,8\n", "count;value\n2;4\n8;6,5\n", "4 200%\n6.5 800%\n",
                           "id,minutes,freq\n1,4,2\n2,6.5,8\n", "x,n\n4,2\n6.5,8\nTotal,10\n"}) {
    INFO(text);
    const model::Table table = law_from(Kind::histogram, text).table;
    CHECK(table.values == Numbers{4, 6.5});
    CHECK(table.probabilities == Numbers{2, 8});
  }
  CHECK_THAT(law_refusal(Kind::histogram, "1\n2\n"), has_text("two columns"));
  CHECK_THAT(law_refusal(Kind::histogram, "1,2,3\n2,3,4\n"), has_text("two columns"));
  CHECK_THAT(law_refusal(Kind::histogram, "1,0\n2,0\n"), has_text("every count is 0"));
  CHECK_THAT(law_refusal(Kind::histogram, "1,1\n2,-1\n"), has_text("line 2, column 2"));
}

TEST_CASE("a claimed distribution keeps the digits of its probabilities") {
  for (const char* text :
       {"t,P(W<=t)\n2,0.900\n0,0.50\n2,0.900\n", "0;0,50\n2;0,900\n", "cdf t\n50% 0\n90.0% 2\n",
        "{\"t\":0,\"p\":0.50}\n{\"t\":2,\"p\":0.900}"}) {
    INFO(text);
    const validation::CdfClaim claim = claim_from(text);
    REQUIRE(claim.t == Numbers{0, 2});
    CHECK(claim.probability[0].value == 0.5);
    CHECK_THAT(claim.probability[0].low, WithinAbs(0.495, 1e-15));
    CHECK_THAT(claim.probability[1].high, WithinAbs(0.9005, 1e-15));
  }
  CHECK(claim_from("0,1/3\n1,1/2\n").probability[0].high == 1.0 / 3);
  const auto refusal = [](const char* text) { return refusal_of([&] { claim_from(text); }); };
  CHECK_THAT(refusal("0,0.5\n1,1.5\n"), has_text("not a probability"));
  CHECK_THAT(refusal("0,0.5\n0,0.6\n"), has_text("line 2"));
  CHECK_THAT(refusal("0,0.8\n5,0.1\n"), has_text("not P(W > t)"));
}

// The mean was computed from the same file by a separate script.
TEST_CASE("a public list of durations has its mean") {
  const auto path = public_trace("line_example_trace.txt");
  if (!path) return;
  std::vector<std::string> notes;
  const Numbers values = read_law_file({Kind::empirical, *path, ""}, "", {}, notes).values;
  CHECK(values.size() == 10'000);
  CHECK_THAT(std::reduce(values.begin(), values.end()) / 10'000, WithinAbs(0.101071, 5e-7));
}

}  // namespace crossq::io::testing::law_file_test
