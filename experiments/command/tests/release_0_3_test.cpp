// Release 0.3.0 wrote the files of formats/0.3.0, with the arguments below. They must never be regenerated: if a test
// here fails, users' files or scripts have stopped working.

#include <cstdlib>
#include <cstring>
#include <set>

#include "experiments/command/tests/support/checks.hpp"
#include "experiments/command/tests/support/formats.hpp"

namespace shmc::test {
namespace {

std::string written_by_release(const std::string& name) {
  return contents(source_path("experiments/command/tests/formats/0.3.0/" + name));
}

using TypedKeys = std::set<std::pair<std::string, io::Value::Kind>>;

/// The path and type of every value that is not null. JSON does not tell whole numbers from others.
void collect_typed_keys(const io::Value& value, const std::string& path, TypedKeys& keys) {
  if (value.kind() == io::Value::Kind::null) return;
  keys.emplace(path, value.is_number() ? io::Value::Kind::real : value.kind());
  if (value.kind() == io::Value::Kind::list) {
    for (const io::Value& item : value.list()) collect_typed_keys(item, path + "[]", keys);
  } else if (value.kind() == io::Value::Kind::table) {
    for (const auto& [key, item] : value.entries()) collect_typed_keys(item, path + "." + key, keys);
  }
}

/// The same run is repeated, so unlike `expect_format_kept` this excuses no figure that has become null.
void expect_json_of_release(const std::string& name, const std::string& text) {
  const io::Value stored = io::parse_json(written_by_release(name));
  const io::Value now = io::parse_json(text);
  TypedKeys before;
  TypedKeys after;
  collect_typed_keys(stored, name, before);
  collect_typed_keys(now, name, after);
  for (const auto& key : before) EXPECT_TRUE(after.contains(key)) << key.first << " is gone, or has another type";
  EXPECT_EQ(io::to_json(now.at("model")), io::to_json(stored.at("model")));
}

/// A letter for each cell of the first row: a number, text, or empty.
std::string cell_types(const std::string& csv) {
  std::string types;
  for (const char* cell = csv.c_str() + csv.find('\n') + 1;; ++cell) {
    char* number_end = nullptr;
    std::strtod(cell, &number_end);
    const char* end = cell + std::strcspn(cell, ",\n");
    types += end == cell ? 'e' : end == number_end ? 'n' : 't';
    if (*(cell = end) != ',') return types;
  }
}

void expect_csv_of_release(const std::string& name, const std::string& text) {
  expect_format_kept("0.3.0/" + name, text);
  const std::string types = cell_types(written_by_release(name));
  EXPECT_EQ(cell_types(text).substr(0, types.size()), types) << name;
}

class ReleaseZeroThree : public ::testing::Test {
 protected:
  ReleaseZeroThree() { box.write("model.toml", written_by_release("model.toml")); }

  const Sandbox box;
};

// The checkpoint is of a run that was killed in its first row, and bias.json of the same run unbroken.
TEST_F(ReleaseZeroThree, ItsCheckpointResumesToItsResult) {
  box.write("saved", written_by_release("bias.checkpoint"));
  const std::string run = "bias model.toml --h 0.2,0.15,0.1 --time 20 --trajectories 1500 --path scalar ";
  // Without gnuplot the numbers are saved all the same, and sooner.
  ASSERT_TRUE(exits(box.run(run + "--checkpoint saved --out d", "PATH=/nowhere;"), 3, {"resuming", "are saved"}));
  expect_json_of_release("bias.json", box.read("d/bias.json"));
  expect_csv_of_release("bias.csv", box.read("d/bias.csv"));

  const io::Value::List stored = io::parse_json(written_by_release("bias.json")).at("results").list();
  const io::Value::List now = io::parse_json(box.read("d/bias.json")).at("results").list();
  ASSERT_EQ(now.size(), 3U);
  for (std::size_t row = 0; row < now.size(); ++row) {
    for (const char* key : {"estimate", "error", "bias"}) {
      EXPECT_NEAR(now[row].at(key).number(), stored.at(row).at(key).number(), 1e-9) << key << " of row " << row;
    }
  }
}

TEST_F(ReleaseZeroThree, SampleKeepsItsKeysAndColumns) {
  ASSERT_TRUE(exits(box.run("sample model.toml --h 0.3 --chains 2 --draws 20 --thin 100 --log-density --no-plots "
                            "--path scalar --out d"),
                    0));
  expect_json_of_release("summary.json", box.read("d/summary.json"));
  for (const std::string name : {"summary.csv", "regimes.csv", "draws.csv", "chain_01.csv"}) {
    expect_csv_of_release(name, box.read("d/" + name));
  }
}

TEST_F(ReleaseZeroThree, VerifyKeepsItsKeys) {
  const Result result = box.run("verify model.toml --only kick,detailed-balance,flight-moments --samples 2000 --json");
  ASSERT_TRUE(exits(result, 0));
  expect_json_of_release("verify.json", result.out);
}

}  // namespace
}  // namespace shmc::test
