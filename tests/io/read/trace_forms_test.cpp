// Expected values are read off the inputs.

#include <fmt/core.h>

#include "io/read/trace_helpers.hpp"

namespace crossq::io::testing::trace_forms_test {

using namespace std::string_literals;

LoadedTrace check_usual(std::string_view bytes, const Flags& flags = {}) {
  return check_trace(bytes, flags, {1.5, 0.25}, {2, 0.5, 1200.25});
}

std::string widened(std::string_view ascii, std::size_t width, bool big_endian) {
  std::string wide;
  for (const char c : ascii) {
    std::string unit(width, '\0');
    unit[big_endian ? width - 1 : 0] = c;
    wide += unit;
  }
  return wide;
}

const std::string usual = "time,service\n1,2\n2.5,0.5\n2.75,1200.25\n";

TEST_CASE("a trace reads the same however it was saved") {
  const std::string forms[] = {
      usual,
      "\xEF\xBB\xBF" + usual,
      "\xFF\xFE" + widened(usual, 2, false),
      "\xFE\xFF" + widened(usual, 2, true),
      widened(usual, 2, false),
      "\xFF\xFE\0\0"s + widened(usual, 4, false),
      usual + "\x1A",
      "time,service\r\n1,2\r\n2.5,0.5\r\n2.75,1200.25",
      "time,service\r1,2\r2.5,0.5\r2.75,1200.25\r",
      "time,service\r\r\n1,2\r\r\n2.5,0.5\n2.75,1200.25\r\n\n \n",
      "1,2\n2.5,0.5\n2.75,1200.25\n",
      "TIME\tService\n1\t2\n2.5\t0.5\n2.75\t1200.25\n",
      "time\t\tservice\n1\t\t2\n2.5\t0.5\n2.75\t1200.25\n",
      "   1.00     2\n   2.50   0.5\n   2.75  1200.25  # slow\n",
      "Arrival time   Service time\n1   2\n2.5   0.5\n2.75   1200.25\n",
      "time (s) service (s)\n1 2\n2.5 0.5\n2.75 1200.25\n",
      "time;service\n1;2\n2,5;0,5\n2,75;1200,25\n",
      "1;2\n2,5;0,5\n2,75;1.200,25\n",
      "time;service\n1;2\n2,5;0,5\n2,75;1\u00A0200,25\n",
      "time;service\n1;2\n2,5;0,5\n2,75;1\240200,25\n",
      "time;service\n1;2\n2.5;0.5\n2.75;1'200.25\n",
      "1,0 2,0\n2,5 0,5\n2,75 1200,25\n",
      "time,service\n1,2\n\"2,5\",\"0,5\"\n\"2,75\",\"1200,25\"\n",
      "\"time\",\"service\"\n\"1\",\"2\"\n\"2.5\",\"0.5\"\n\"2.75\",\"1,200.25\"\n",
      "time , service \n 1 , 2\n2.5, \"0.5\" \n2.75,\t1200.25\n",
      "time,service,\n1,2,\n2.5,0.5,\n2.75,1200.25,\n,,\n,,\n",
      "time,service\n1,2,\n2.5,0.5,\n2.75,1200.25,\n",
      "sep=;\ntime;service\n1;2\n2.5;0.5\n2.75;1200.25\n",
      "time,service\n1e0,+2.\n25E-1,.5\n=\"2.75\",1.20025e+03\n",
      "time,service\n1,\uFF12\n2.5,0.5\n2.75,1200.25\n",
      "# made today\n// by a script\n" + usual + "# the end\n",
      "# time service\n1 2\n2.5 0.5\n2.75 1200.25\n",
      "# service,time\n2,1\n0.5,2.5\n1200.25,2.75\n",
      "Queue at the desk, week 3\n\n" + usual,
      "Queue at the desk,\n,\n" + usual,
      "Queue at the desk\n1,2\n2.5,0.5\n2.75,1200.25\n",
      "Exported,2024-01-31\nRows,3\n\n" + usual,
      "Inputs,Outputs\n" + usual,
      "time,service\ns,s\n1,2\n2.5,0.5\n2.75,1200.25\n",
      "time,service\n,-\n1,2\n2.5,0.5\n2.75,1200.25\n",
      "```csv\n" + usual + "```\n",
      "time,service\n1,2\n\xEF\xBB\xBFtime,service\n2.5,0.5\n2.75,1200.25\n",
      "| time | service |\n|---|---|\n| 1 | 2 |\n| 2.5 | 0.5 |\n| 2.75 | 1200.25 |\n",
      ",time,service\n0,1,2\n1,2.5,0.5\n2,2.75,1200.25\n",
      "\"time\" \"service\"\n\"1\" 1 2\n\"2\" 2.5 0.5\n\"3\" 2.75 1200.25\n",
      "#,time,service\n1,1,2\n2,2.5,0.5\n3,2.75,1200.25\n",
      "id,time,service\n#101,1,2\n#102,2.5,0.5\n#103,2.75,1200.25\n",
      "note,time,service\n\"a, \"\"b\"\"\",1,2\n\"two\nlines\",2.5,0.5\n5\" disk,2.75,1200.25\n",
      "note,time,service\n\"open,1,2\ncaf\xE9,2.5,0.5\nx\0,2.75,1200.25\n"s,
      "time,service,agent\n1,2,a; b; 7\n2.5,0.5,c; d; 8\n2.75,1200.25,e, f; 9\n",
      "time service message\n1 2 all is well\n2.5 0.5 not so 7\n2.75 1200.25\n",
      ("{\"time\":1,\"service\":2}\n{\"service\":0.5,\"time\":2.5,\"x\":[1,{\"time\":9}]}\n"
       "{\"time\":\"2.75\",\"service\":1.20025e3,\"y\":NaN,\"z\":\"caf\xE9 }\",}\n"),
      ("// log\n[\n {\"time\": 1,\n  \"service\": 2},\n {\"time\": 2.5, \"service\": 0.5},\n"
       " {\"time\": 2.75, \"service\": 1200.25}\n]\n"),
      "[1, 2]\n[2.5, 0.5]\n[2.75, 1200.25]\n",
      "[[1, 2], [2.5, 0.5], [2.75, 1200.25]]",
      "[1.0] 2\n[2.5] 0.5\n[2.75] 1200.25\n",
  };
  for (const std::string& form : forms) check_usual(form);
}

TEST_CASE("columns are found by name in any case, by path or by position") {
  const std::string text = "a,Dur\u00E9e Totale,b\n1,2,7\n2.5,0.5,7\n2.75,1200.25,7\n";
  check_usual(text, {{"time-column", "A"}, {"service-column", "DUR\u00C9E_TOTALE"}});
  check_usual(text, {{"time-column", "1"}, {"service-column", "2"}});
  check_usual("a,dur\351e\n1,2\n2.5,0.5\n2.75,1200.25\n",
              {{"time-column", "a"}, {"service-column", "dur\u00E9e"}});
  const std::string cp1251 = "\xC2\xF0\xE5\xEC\xFF,service\n1,2\n2.5,0.5\n2.75,1200.25\n";
  check_usual(cp1251, {{"time-column", "время"}});
  CHECK(reading_of(check_usual(cp1251, {{"time-column", "1"}, {"encoding", "windows-1251"}}),
                   "time_column") == "Время");
  check_usual(
      R"({"t":1,"r":{"a":{"b":0},"n":2}}{"t":2.5,"r":{"n":0.5}}{"r":{"n":1200.25},"t":2.75})",
      {{"service-column", "r.n"}});
}

TEST_CASE("the origin says which columns were used and which were guessed") {
  const auto loaded = trace_from("id,arrivalTime,Elapsed (s),latency\n1,0,1,9\n2,2,1,9\n");
  CHECK(reading_of(loaded, "time_column") == "arrivalTime");
  CHECK(reading_of(loaded, "service_column") == "Elapsed (s)");
  CHECK(reading_of(loaded, "guessed_columns") == "time, service");
  CHECK(reading_of(loaded, "format") == "separated by commas, header on line 1");
  CHECK(loaded.origin.warnings.empty());
  CHECK(reading_of(trace_from(usual, {{"time-column", "1"}}), "guessed_columns") == "service");
}

TEST_CASE("columns that are not obvious are listed with a sample each") {
  const std::string message = trace_refusal("foo,bar\n1.5,2\n3,4\n");
  CHECK_THAT(message, has_text("--time-column") && has_text("'foo', such as '1.5'") &&
                          has_text("'bar', such as '2'"));
  CHECK_THAT(trace_refusal("time,bytes\n1,2\n3,4\n"), has_text("--service-column"));
  CHECK_THAT(trace_refusal("5,1\n2,1\n7,1\n1,1\n"), has_text("--gap-column"));
  CHECK_THAT(trace_refusal("1,2\n3,4\n5,7\n8,9\n10,12\n"), has_text("cannot tell"));
  CHECK_THAT(trace_refusal(usual, {{"service-column", "servce"}}), has_text("mean 'service'"));
  CHECK_THAT(trace_refusal(usual, {{"service-column", "3"}}), has_text("no column '3'"));
  CHECK_THAT(trace_refusal("t,x,x\n1,2,3\n4,5,6\n", {{"service-column", "x"}}),
             has_text("more than one"));
}

TEST_CASE("flags override what would be found") {
  check_usual("0,1\n1,2\n2.5,0.5\n2.75,1200.25\n",
              {{"header", "yes"}, {"time-column", "1"}, {"service-column", "2"}});
  check_usual("7,8\n9,10\n" + usual, {{"header", "3"}});
  check_usual("time~service\n1~2\n2.5~0.5\n2.75~1200.25\n", {{"delimiter", "~"}});
  CHECK_THAT(trace_refusal(usual, {{"header", "no"}}), has_text("line 1, column 1"));
  for (const char* name : {"header", "delimiter", "decimal", "date-order", "time-unit", "encoding",
                           "service-scale", "next-day"}) {
    CHECK_THAT(trace_refusal(usual, {{name, "wrong"}}), has_text(name) && has_text("'wrong'"));
  }
}

TEST_CASE("a separator in numbers is settled by the whole file, or by a flag") {
  const std::string tabs = "time\tservice\n1\t1,234\n2\t987\n";
  CHECK_THAT(trace_refusal(tabs), has_text("line 2") && has_text("--decimal"));
  CHECK_THAT(trace_refusal(tabs, {{"skip-bad-rows", "true"}}), has_text("--decimal"));
  check_trace(tabs, {{"decimal", "point"}}, {1}, {1234, 987});
  check_trace(tabs, {{"decimal", "comma"}}, {1}, {1.234, 987});
  CHECK_THAT(trace_refusal("time;service\n1;1.234\n2;987\n"), has_text("--decimal"));
  check_trace("time;service\n0,5;1.234\n2;987\n", {}, {1.5}, {1234, 987});
  check_trace("time,service\n0.5,\"1,234\"\n2,987\n", {}, {1.5}, {1234, 987});
  CHECK_THAT(warnings_of(check_trace("time;service\n1;1,234\n2;2,500\n", {}, {1}, {1.234, 2.5})),
             has_text("--decimal point"));

  CHECK_THAT(trace_refusal("time\tservice\n1\t1.500\n2\t20\n"), has_text("--decimal"));
  CHECK_THAT(warnings_of(check_trace("1 1.125\n2 2\n", {}, {1}, {1.125, 2})),
             has_text("--decimal"));
  CHECK(check_trace("0 1.500\n2.000 2.000\n", {}, {2}, {1.5, 2}).origin.warnings.empty());

  std::string late = "time;service\n";
  for (int i = 0; i < 2000; ++i) late += fmt::format("{};{}\n", i, i == 1000 ? "1.234" : "7");
  CHECK(trace_from(late + "2000;0,5\n").trace.rows[1000].service == 1234);
  CHECK(trace_from(late + "2000;0.5\n").trace.rows[1000].service == 1.234);
}

TEST_CASE("a bad value is an error with its place, or is skipped and counted") {
  for (const char* row : {"2,", "2", "2,abc", "2,-1", "2,NaN", "2,inf", "2,#DIV/0!", "2,1e999",
                          "2,1.2.3", "2,0x10", "2,5ms", "2,\"0,5\"", "2,ca. 3", "2,1e"}) {
    for (const bool first : {true, false}) {
      const std::string text = first ? fmt::format("time,service\n{}\n3,0.5\n5,1.5\n", row)
                                     : fmt::format("time,service\n3,0.5\n5,1.5\n{}\n", row);
      INFO(text);
      CHECK_THAT(trace_refusal(text),
                 has_text(fmt::format("log.csv, line {}, column 2 ('service')", first ? 2 : 4)) &&
                     has_text("--skip-bad-rows"));
      const auto loaded = check_trace(text, {{"skip-bad-rows", "true"}}, {2}, {0.5, 1.5});
      CHECK(loaded.origin.skipped_rows == 1);
      CHECK_THAT(warnings_of(loaded), has_text("skipped 1 bad row"));
    }
  }
}

TEST_CASE("a damaged row is never taken for a title, a comment or a shifted row") {
  CHECK_THAT(trace_refusal("time,service\n1,abc\n2,def\n"), has_text("line 2, column 2"));
  CHECK_THAT(trace_refusal("time,service\nnoon,1\nlater,2\n"), has_text("line 2, column 1"));
  CHECK_THAT(trace_refusal("abc,1\n2,1\n3,1\n4,1\n"), has_text("line 1, column 1"));
  CHECK_THAT(trace_refusal("1,1\n2,1\nabc,def\n4,1\n5,1\n"), has_text("line 3, column 1"));
  CHECK_THAT(trace_refusal("time,service\nabc,def\n4,1\n5,1\n"), has_text("line 2, column 1"));
  CHECK_THAT(trace_refusal("time,service\n1,1\n#N/A,1\n4,1\n"), has_text("line 3, column 1"));
  CHECK_THAT(trace_refusal("time,service\n1,1\n-2,1\n4,1\n"), has_text("negative"));
  CHECK_THAT(trace_refusal("time,service\n1,1\n2,5,1\n4,1\n"), has_text("line 3: the row has 3"));
  CHECK_THAT(trace_refusal("time,service\n1,5,1,5\n2,5,1,5\n"), has_text("needs quotes"));
  CHECK_THAT(trace_refusal("time service bytes\n1 1 9\n2 9\n4 1 9\n"), has_text("line 3"));
  CHECK_THAT(trace_refusal("n,time,service\r\n\"a\r\nb\",1,1\r\n\r\nc,2,x\r\n"),
             has_text("line 5"));
  const std::string json = "{\"t\":1,\"service\":1}\n{\"t\":2,\"serv\n{\"t\":4,\"service\":2}\n";
  CHECK_THAT(trace_refusal(json), has_text("line 2") && has_text("JSON"));
  check_trace(json, {{"skip-bad-rows", "true"}}, {3}, {1, 2});
  CHECK_THAT(trace_refusal("[{\"t\":1,\"service\":1},{\"t\":2,\"service\":1},"),
             has_text("cut short"));
  CHECK_THAT(trace_refusal("{\"t\":1,\"service\":1}\n{\"t\":2}\n"), has_text("missing"));
}

TEST_CASE("whatever looks like data and is left out is reported") {
  CHECK_THAT(warnings_of(check_usual(usual + "Total,1202.75\n")), has_text("line 5 as a total"));
  CHECK_THAT(warnings_of(check_usual(usual + "#3,1\n")), has_text("line 5 with data"));
  CHECK_THAT(warnings_of(trace_from("time,service,n\n1,1,\"\n2,1,\"\n3,1,a\n")),
             has_text("a quote"));
  CHECK_THAT(warnings_of(trace_from("time,service,n\n1,1,5\n2,1\n3,1,5\n")), has_text("missing"));
  check_trace("op,time,service\nsum,1,1\nread,2,1\n", {}, {1}, {1, 1});
}

TEST_CASE("a file without two rows, or that is no text, is refused with the cause") {
  CHECK_THAT(trace_refusal(""), has_text("is empty"));
  CHECK_THAT(trace_refusal("\n# nothing\n"), has_text("is empty"));
  CHECK_THAT(trace_refusal("time,service\n"), has_text("no rows"));
  CHECK_THAT(trace_refusal("time,service\n1,2\n"), has_text("only one row"));
  CHECK_THAT(trace_refusal("1 2\n"), has_text("only one row"));
  CHECK_THAT(trace_refusal("PK\x03\x04rest"), has_text("save it as CSV"));
  CHECK_THAT(trace_refusal(usual + std::string(3 << 20, '7')),
             has_text("line 5") && has_text("limit"));
  const ScratchFolder folder;
  CHECK_THAT(refusal_of([&] { read_trace(trace_settings(folder.path())); }), has_text("folder"));
  CHECK_THAT(refusal_of([&] { read_trace(trace_settings(folder.path() / "absent")); }),
             has_text("absent: No such file"));
}

}  // namespace crossq::io::testing::trace_forms_test
