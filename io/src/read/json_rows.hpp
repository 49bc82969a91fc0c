#pragma once

#include <map>
#include <string>
#include <vector>

#include "read/line_reader.hpp"
#include "read/rows.hpp"

namespace crossq::io::reading {

/// Whether the text is a series of JSON objects or arrays, or one array of them.
bool is_json(Input& input, const std::string& encoding);

/// Each JSON record as a row. A nested key is named by its path, such as "request.time".
class JsonRows : public RowReader {
 public:
  /// The columns are the `names` and, if `learn`, whatever other keys turn up.
  JsonRows(Input& input, const std::string& encoding, const std::vector<std::string>& names,
           bool learn);

  bool next(Row& row) override;

  const std::vector<std::string>& names() const { return names_; }

 private:
  class Collector;

  char peek(std::size_t offset);
  void pass(std::size_t bytes);
  bool find_record();
  bool opens_list();
  std::size_t record_length();
  bool parse(std::string_view record);
  void store(const std::string& key, std::string value);

  LineReader text_;
  std::int64_t line_ = 1;
  bool started_ = false;
  bool in_list_ = false;
  bool learn_;
  std::vector<std::string> names_;
  std::map<std::string, std::size_t, std::less<>> columns_;
  std::vector<std::string> values_;
};

}  // namespace crossq::io::reading
