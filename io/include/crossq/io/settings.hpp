#pragma once

#include <cstdint>
#include <filesystem>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace crossq::io {

/// What a flag, a key of a model file or a Python keyword is. All three share one name.
struct SettingSpec {
  enum class Kind {
    flag,   ///< "true" or "false"
    value,  ///< one text
    path,   ///< one file name, relative to the setting's folder
    list,   ///< any number of texts
  };
  std::string name;  ///< with hyphens and without the leading dashes, such as "time-column"
  Kind kind;
  std::string placeholder;  ///< such as "LAW"
  std::string group;        ///< its heading in the help
  std::string help;
};

/// Every setting, in the order of the help.
const std::vector<SettingSpec>& setting_specs();

/// Finds a setting whatever its case, with underscores for hyphens. Throws InputError, with a
/// suggestion, if there is none.
const SettingSpec& find_setting(std::string_view name);

/// A setting's text, and where it came from.
struct Setting {
  std::vector<std::string> values;
  std::string origin;            ///< for messages: "--load", or "model.toml:3: load"
  std::filesystem::path folder;  ///< what its file names are relative to
};

/// A [[phase]] of a model file. A law that is left out is the queue's own.
struct PhaseSettings {
  Setting customers;
  std::optional<Setting> arrival;
  std::optional<Setting> service;
};

/// The contents of files that exist only in memory, by the names that stand for them in settings.
using MemoryFiles = std::map<std::string, std::shared_ptr<const std::string>>;

/// Settings as text, so that a sweep can fill {name} in any of them. The readers throw
/// InputError with the setting's origin.
struct Settings {
  std::map<std::string, Setting, std::less<>> entries;
  std::vector<PhaseSettings> phases;
  std::filesystem::path model_file;  ///< where they were read from, so that no output replaces it
  MemoryFiles memory_files;

  /// Sets it as a flag on the command line would, replacing what was there.
  void set(std::string_view name, std::vector<std::string> values);

  const Setting* find(std::string_view name) const;
  bool has(std::string_view name) const { return find(name) != nullptr; }
  bool flag(std::string_view name) const;
  std::optional<std::string> text(std::string_view name) const;
  /// "-" stays as it is.
  std::optional<std::filesystem::path> path(std::string_view name) const;
  std::optional<double> number(std::string_view name) const;
  /// Accepts 1e6 too.
  std::optional<std::int64_t> integer(std::string_view name) const;
  /// The index of the value among the choices.
  std::optional<std::size_t> choice(std::string_view name,
                                    const std::vector<std::string>& choices) const;
};

}  // namespace crossq::io
