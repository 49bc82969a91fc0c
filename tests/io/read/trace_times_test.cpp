// Expected values are read off the inputs, or the calendar.

#include <fmt/core.h>

#include "io/read/trace_helpers.hpp"

namespace crossq::io::testing::trace_times_test {

std::string stamped(const std::vector<std::string>& times) {
  std::string text = "time\tservice\n";
  for (const std::string& time : times) text += time + "\t1\n";
  return text;
}

void check_gaps(const std::vector<std::string>& times, const Numbers& gaps,
                const Flags& flags = {}) {
  check_trace(stamped(times), flags, gaps, Numbers(times.size(), 1));
}

double observed(const LoadedTrace& loaded, std::string_view metric) {
  for (const auto& [name, value] : loaded.origin.observed) {
    if (name == metric) return value;
  }
  return -1;
}

TEST_CASE("epoch times lose no digit") {
  check_gaps({"1700000000000000001", "1700000000000000002", "1700000000000000005"}, {1, 3});
  check_gaps({"1700000000.000000001", "1700000000.000000002", "1700000000.3"}, {1e-9, 0.299999998});
  check_gaps({"1700000000000000001", "1700000000000000004"}, {3e-9}, {{"time-unit", "ns"}});
  check_gaps({"0.1", "0.3", "0.6", "0.6"}, {0.2, 0.3, 0});
  check_trace(
      "{\"t\":1700000000.000000001,\"service\":1}\n{\"t\":1700000000.000000003,\"service\":1}", {},
      {2e-9}, {1, 1});
}

TEST_CASE("dates in the usual spellings become seconds") {
  // From the last second of 28 February of a leap year to 00:00:01 on 1 March.
  const std::pair<const char*, const char*> spellings[] = {
      {"2024-02-28T23:59:59", "2024-03-01 00:00:01"},
      {"2024-02-28T23:59:59.250Z", "2024-03-01T01:00:01,25+01:00"},
      {"2024-02-28 18:59:59-0500", "2024-03-01 05:30:01 +05:30"},
      {"2024-02-28 23:59:59 +0000 UTC", "2024-03-01T01:00:01+01:00[Europe/Paris]"},
      {"2024-02-28 15:59:59 PST", "2024-02-29 17:00:01 PDT"},
      {"2024/02/28 23:59:59", "2024/3/1 0:00:01"},
      {"28/02/2024 23:59:59", "01/03/2024 00:00:01"},
      {"2/28/2024 11:59:59 PM", "3/1/2024 12:00:01 AM"},
      {"2/28/24 11:59:59 p.m.", "3/1/24 12:00:01 a.m."},
      {"28.02.2024 23:59:59", "01.03.2024 00:00:01"},
      {"28-Feb-24 23.59.59", "01-MAR-24 00.00.01"},
      {"28/Feb/2024:23:59:59 +0000", "01/Mar/2024:00:00:01 +0000"},
      {"Wed, 28 Feb 2024 23:59:59 GMT", "Fri, 01 Mar 2024 00:00:01 GMT"},
      {"Wed Feb 28 23:59:59 2024", "Fri Mar  1 00:00:01 2024"},
      {"February 28th, 2024 at 11:59:59 pm", "March 1st, 2024 at 12:00:01 am"},
      {"20240228T235959Z", "20240301T000001Z"},
      {"20240228235959", "20240301000001"},
      {"2024年2月28日 23:59:59", "2024年3月1日 00:00:01"}};
  for (const auto& [first, second] : spellings) check_gaps({first, second}, {86402});
  check_gaps({"2023-12-31 23:59:59.999999999", "2024-01-01"}, {1e-9});
  CHECK(trace_from(stamped({"2024-01-01", "2024-01-02"})).origin.time_unit == "s");
  CHECK(trace_from(stamped({"1", "2"})).origin.time_unit.empty());
}

TEST_CASE("impossible and inconsistent dates are bad rows") {
  for (const char* time : {"2023-02-29 10:00", "2024-01-05 25:00", "2024-01-05 10:61", "10:00:00",
                           "1700000000", "2024-01-05 10:00+01:00", "2024-01"}) {
    INFO(time);
    CHECK_THAT(trace_refusal(stamped({"2020-01-01 09:00", "2020-01-01 09:01", time})),
               has_text("line 4, column 1"));
  }
}

TEST_CASE("the order of day and month comes from the whole file, or from a flag") {
  const std::vector<std::string> open = {"01/02/2024 10:00", "02/02/2024 10:00"};
  CHECK_THAT(trace_refusal(stamped(open)), has_text("line 2") && has_text("--date-order"));
  check_gaps(open, {86400}, {{"date-order", "dmy"}});
  check_gaps(open, {31 * 86400}, {{"date-order", "mdy"}});
  check_gaps({"01/02/2024 10:00", "01/02/2024 10:01"}, {60});
  CHECK_THAT(trace_refusal(stamped({"13/02/2024", "02/14/2024"})), has_text("--date-order"));
  CHECK_THAT(trace_refusal(stamped({"24-01-15", "24-01-16"})), has_text("--date-order ymd"));
  check_gaps({"24-01-15", "24-01-16"}, {86400}, {{"date-order", "ymd"}});

  CHECK_THAT(warnings_of(trace_from(stamped({"01.02.2024", "02.02.2024"}))), has_text("day first"));
  check_trace("start,end\n01/12/2024 23:00,01/12/2024 23:30\n01/12/2024 23:30,01/13/2024 00:30\n",
              {}, {1800}, {1800, 3600});

  std::vector<std::string> late(1500, "01/02/2024 10:00");
  late.emplace_back("01/13/2024 10:00");
  CHECK(trace_from(stamped(late)).trace.rows.back().gap == 11 * 86400);
}

TEST_CASE("a date and a time may stand in separate columns") {
  const std::string text = "Date,Time,service\n2024-01-31,23:59:00,1\n2024-02-02,0:01:00,2\n";
  for (const Flags& flags :
       {Flags{}, Flags{{"time-column", "time"}}, Flags{{"time-column", "date"}},
        Flags{{"date-column", "1"}, {"time-column", "2"}}}) {
    check_trace(text, flags, {86520}, {1, 2});
  }
  const std::string rows = "2024-01-31 23:59:00 1\n2024-02-02 00:01:00 2\n";
  for (const std::string header : {"", "time service\n", "#Fields: date time time-taken\n"}) {
    check_trace(header + rows, {}, {86520}, {1, 2});
  }
  CHECK_THAT(trace_refusal(rows, {{"time-column", "1"}, {"service-column", "2"}}),
             has_text("time of day"));
  check_trace("date,time,service\n20240131,23:59,1\n20240202,00:01,2\n", {}, {86520}, {1, 2});
  check_trace(
      "a - - [31/Jan/2024:23:59:00 +0100] \"GET / HTTP/1.1\" 200 1\n"
      "b - - [02/Feb/2024:00:01:00 +0100] \"GET /a b\" 404 2\n",
      {{"service-column", "7"}}, {86520}, {1, 2});
}

TEST_CASE("clock times run across midnight") {
  check_gaps({"8:10:25", "8:12:00", "21:00:00.5"}, {95, 46080.5});
  check_gaps({"11:59 AM", "12:01 PM", "1:00 PM"}, {120, 3540});
  check_gaps({"23:59:50", "0:00:10", "12:00:10", "23:00:10", "0:00:10"}, {20, 43200, 39600, 3600});
  check_gaps({"23:59:50", "0:00:10", "23:59:55", "0:00:20"}, {5, 15, 10});
  check_gaps({"0:00:20", "0:00:10", "23:59:50"}, {20, 10});
  check_gaps({"23:00:00", "25:00:00", "49:00:00"}, {7200, 86400});
  check_gaps({"59:58.5", "00:01.0"}, {2.5});
  check_gaps({"8:10", "8:12"}, {2}, {{"time-unit", "s"}});
  const std::vector<std::string> open = {"16:00", "17:00", "9:00"};
  CHECK_THAT(trace_refusal(stamped(open)), has_text("line 4") && has_text("--next-day"));
  check_gaps(open, {3600, 57600}, {{"next-day", "yes"}});
  check_gaps(open, {25200, 3600}, {{"next-day", "no"}});
}

TEST_CASE("durations become seconds") {
  for (const char* duration : {"0:02:30", "00:02:30.000", "2:30.0", "150s", "2.5 min", "2m30s",
                               "150000ms", "PT2M30S", "0 days 00:02:30", "150000000\u00B5s"}) {
    check_trace(
        fmt::format("time,service\n8:00:00,{}\n8:05:00,0\n8:06:00,{}\n", duration, duration), {},
        {300, 60}, {150, 0, 150});
  }
  const std::string open = "time,service\n8:00:00,2:30\n8:05:00,1:00\n";
  CHECK_THAT(trace_refusal(open), has_text("--service-unit"));
  check_trace(open, {{"service-unit", "s"}}, {300}, {150, 60});
  check_trace(open, {{"service-unit", "min"}}, {300}, {9000, 3600});
}

TEST_CASE("units and scales are applied in decimal") {
  const std::string text = "time,service\n1000,3\n1300,109\n";
  check_trace(text, {{"service-scale", "0.1"}}, {300}, {0.3, 10.9});
  check_trace(text, {{"service-scale", "0.0006"}}, {300}, {0.0018, 0.0654});
  check_trace(text, {{"service-scale", "1/3"}}, {300}, {1, 109.0 / 3});
  check_trace(text, {{"time-unit", "ms"}, {"service-unit", "us"}}, {0.3}, {3e-6, 109e-6});
  check_trace(text, {{"time-unit", "h"}, {"service-unit", "minutes"}}, {1080000}, {180, 6540});
}

TEST_CASE("units that seem mixed up are reported") {
  const auto warnings = [](const char* text, const Flags& flags = {}) {
    return warnings_of(trace_from(text, flags));
  };
  CHECK_THAT(warnings("time,service\n0,700\n1,700\n"), has_text("different units"));
  CHECK_THAT(warnings("time,service\n0,0.7\n1000,0.7\n"), has_text("different units"));
  CHECK_THAT(warnings("time,service_ms\n8:00:00,1\n8:00:02,1\n"), has_text("--service-unit ms"));
  CHECK_THAT(warnings("time,service\n0,1\n2000,1\n", {{"time-unit", "ms"}}),
             has_text("as seconds"));
  CHECK_THAT(warnings("time,service\n1.55178E+12,1\n1.55179E+12,1\n"), has_text("lost digits"));
  CHECK_THAT(warnings("time,service\n5,1\n5,1\n"), has_text("same instant"));
  CHECK_THAT(warnings("date,service\n45321.5,1\n45322.5,1\n"), has_text("--time-unit d"));
  CHECK_THAT(warnings("time,service\n0:05,1\n0:06,1\n"), has_text("--time-unit s"));
  CHECK(warnings("time_ms,service_ms\n0,3\n2,3\n").empty());
}

TEST_CASE("a gap is the time since the arrival before, and every row is a customer") {
  check_trace("gap,service\n9,1\n2,3\n0,0\n", {}, {2, 0}, {1, 3, 0});
  check_trace("Interarrival Time,Service Time\n-,1\n2,3\n", {}, {2}, {1, 3});
  CHECK(trace_from("gap,service\n9,1\n2,3\n").trace.rows.front().gap == 0);
  // The arrivals that remain keep their times.
  check_trace("gap,service\n0,1\n0.1,x\n0.2,3\n", {{"skip-bad-rows", "true"}}, {0.3}, {1, 3});
}

TEST_CASE("start and end columns give service times and observed waits") {
  const auto loaded = check_trace("arrival,start,end\n0,0,0.3\n0.1,0.3,0.4\n1,1.4,2\n", {},
                                  {0.1, 0.9}, {0.3, 0.1, 0.6});
  CHECK_THAT(observed(loaded, "wait.mean"), WithinRel(0.2, 1e-15));
  CHECK_THAT(observed(loaded, "wait.probability"), WithinRel(2.0 / 3, 1e-15));
  CHECK_THAT(observed(loaded, "sojourn.mean"), WithinRel(1.6 / 3, 1e-15));

  const auto night =
      check_trace("arrival,start,end\n23:58:00,23:59:00,0:01:00\n23:59:00,0:01:00,0:02:00\n", {},
                  {60}, {120, 60});
  CHECK(observed(night, "wait.mean") == 90);
  CHECK(check_trace("start,end\n1,3\n4,5\n", {}, {3}, {2, 1}).origin.observed.empty());
  CHECK_THAT(trace_refusal("arrival,start,end\n0,2,1\n3,3,4\n"), has_text("line 2, column 3"));
  CHECK_THAT(trace_refusal("arrival,start,end\n0,0,1\n3,2,4\n"), has_text("line 3, column 2"));
}

TEST_CASE("with a law for service, no service column is read") {
  const auto loaded = trace_from("time,service\n1,x\n3,1\n", {{"service", "det(1)"}});
  CHECK_FALSE(loaded.trace.has_service);
  CHECK(loaded.trace.gaps() == Numbers{2});
  check_trace("1\n3\n4\n", {{"service", "det(1)"}}, {2, 1}, {0, 0, 0});
  check_trace("time\n1,5\n3\n4,25\n", {{"service", "det(1)"}}, {1.5, 1.25}, {0, 0, 0});
  check_trace("2024-01-31 10:00\n2024-01-31 10:01\n", {{"service", "det(1)"}}, {60}, {0, 0});
  CHECK_FALSE(trace_from("time\n1\n3\n", {}, ServiceColumn::optional).trace.has_service);
  CHECK_THAT(trace_refusal("1,2\n3,4\n", {{"service", "det(1)"}, {"service-column", "2"}}),
             has_text("only one"));
}

TEST_CASE("rows out of order are sorted stably, with a warning") {
  const auto loaded =
      check_trace("time,service\n5,1\n2,2\n5,3\n2,4\n", {}, {0, 3, 0}, {2, 4, 1, 3});
  CHECK_THAT(warnings_of(loaded), has_text("out of order") && has_text("line 3"));
}

}  // namespace crossq::io::testing::trace_times_test
