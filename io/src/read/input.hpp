#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <span>
#include <string>

#include "crossq/io/settings.hpp"
#include "crossq/model/control.hpp"
#include "descriptor.hpp"

namespace crossq::io::reading {

/// The bytes of a file or of standard input ("-"), which may be read more than once. What a pipe
/// has given is kept in a nameless temporary file, so that memory does not grow with it.
class Input {
 public:
  Input(const std::filesystem::path& path, const MemoryFiles& memory_files, model::Control control);

  /// Safe to print.
  const std::string& name() const { return name_; }
  /// Unknown for a pipe.
  std::optional<std::uint64_t> size() const { return size_; }

  /// Fills the buffer unless the input ends. `offset` is no further than what was read before.
  std::size_t read(std::uint64_t offset, std::span<char> buffer);

 private:
  std::size_t read_at(int descriptor, std::uint64_t offset, std::span<char> buffer) const;
  std::size_t read_piped(std::uint64_t offset, std::span<char> buffer);
  std::size_t await_pipe(std::span<char> buffer);
  void keep(std::string_view bytes);
  [[noreturn]] void fail() const;

  std::string name_;
  model::Control control_;
  std::shared_ptr<const std::string> memory_;
  Descriptor file_;
  std::optional<std::uint64_t> size_;
  std::uint64_t start_ = 0;
  int reads_since_stop_ = 0;

  std::uint64_t piped_ = 0;
  bool pipe_ended_ = false;
  std::string head_;
  Descriptor spool_;
  std::string spool_failure_;
};

}  // namespace crossq::io::reading
