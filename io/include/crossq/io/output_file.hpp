#pragma once

#include <filesystem>
#include <memory>
#include <string_view>
#include <vector>

namespace crossq::io {

/// A file that appears whole or not at all. Every failure, a full disk too, throws InputError.
class OutputFile {
 public:
  /// Refuses a path that is, or links to, one of the inputs.
  OutputFile(const std::filesystem::path& path, const std::vector<std::filesystem::path>& inputs);
  OutputFile(OutputFile&&) noexcept;
  OutputFile& operator=(OutputFile&&) noexcept;
  /// Discards what was not committed.
  ~OutputFile();

  void write(std::string_view text);
  void commit();

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace crossq::io
