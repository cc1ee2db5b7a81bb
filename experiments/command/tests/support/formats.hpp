#pragma once

#include <gtest/gtest.h>

#include <string>

#include "experiments/command/tests/support/program.hpp"

namespace shmc::test {

/// Every key of a stored result is still written, with a value of the same kind.
inline void expect_keys_kept(const io::Value& stored, const io::Value& now, const std::string& where) {
  using Kind = io::Value::Kind;
  if (stored.kind() == Kind::null || (stored.is_number() && now.is_number())) return;
  if (now.kind() == Kind::null) return;  // a figure that this run lacks
  ASSERT_EQ(now.kind(), stored.kind()) << where;
  if (stored.kind() == Kind::list && !stored.list().empty()) {
    ASSERT_FALSE(now.list().empty()) << where;
    expect_keys_kept(stored.list()[0], now.list()[0], where);
  }
  if (stored.kind() != Kind::table) return;
  for (const auto& [key, value] : stored.entries()) expect_keys_kept(value, now.at(key, where), key);
}

/// Every column of a stored table is still written, in its place.
inline void expect_format_kept(const std::string& stored_name, const std::string& text) {
  const std::string stored = contents(source_path("experiments/command/tests/formats/" + stored_name));
  ASSERT_FALSE(stored.empty()) << stored_name;
  if (stored_name.ends_with(".json"))
    return expect_keys_kept(io::parse_json(stored), io::parse_json(text), stored_name);
  EXPECT_TRUE(text.starts_with(stored.substr(0, stored.find('\n')))) << stored_name << " against\n" << text;
}

}  // namespace shmc::test
