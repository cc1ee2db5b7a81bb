#pragma once

#include <functional>
#include <map>
#include <string>
#include <type_traits>
#include <variant>
#include <vector>

// What a check or a study found, as a value. Programs read findings, and sentences are made from them for people.

namespace shmc::verify {

/// A number, a list of numbers, or a name such as that of a scheme or a variable. It is never a sentence.
using FindingValue = std::variant<double, std::vector<double>, std::string>;

/// A setting that would remove the cause of a finding. The command shows it as a flag, and Python as a keyword.
struct Remedy {
  std::string option;  ///< the name of the keyword, such as "refresh_rate"
  FindingValue value;

  friend bool operator==(const Remedy&, const Remedy&) = default;
};

/// `Kind` lists what can be found. Later releases may add kinds and figures.
template <typename Kind>
  requires std::is_enum_v<Kind>
struct Finding {
  Kind kind{};
  std::map<std::string, FindingValue, std::less<>> figures{};  ///< by name; components count from 1
  std::vector<Remedy> remedies{};                              ///< to be applied together

  friend bool operator==(const Finding&, const Finding&) = default;
};

}  // namespace shmc::verify
