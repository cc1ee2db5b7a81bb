// What ten times the dimension, the components or the draws costs the real program, in CPU time and peak memory,
// beside what the arithmetic needs. Each row starts from 50 dimensions and 20 components.

#include <benchmark/benchmark.h>
#include <spawn.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <filesystem>
#include <fstream>
#include <string>
#include <vector>

namespace {

struct Size {
  int dimension = 50;
  int components = 20;
  int draws = 1000;  // or trajectories

  /// A step evaluates every component's dense quadratic form, and the model stores them.
  [[nodiscard]] double entries() const { return 1.0 * components * dimension * dimension; }
};

struct ResourceUse {
  double seconds = 0;
  double megabytes = 0;
};

/// Components one unit from the origin, with every correlation one half.
void write_model(const std::string& path, Size size) {
  std::ofstream file(path);
  const auto list = [&](int count, const auto& write_entry) {
    for (int n = 0; n < count; ++n) {
      file << (n == 0 ? '[' : ',');
      write_entry(n);
    }
    file << ']';
  };
  file << R"({"covariance_type": "tied", "weights_": )";
  list(size.components, [&](int) { file << 1; });
  file << R"(, "means_": )";
  list(size.components,
       [&](int i) { list(size.dimension, [&](int k) { file << (k == i % size.dimension ? 1 : 0); }); });
  file << R"(, "covariances_": )";
  list(size.dimension, [&](int j) { list(size.dimension, [&](int k) { file << (j == k ? 1 : 0.5); }); });
  file << '}';
}

ResourceUse measure(const std::string& command, Size size) {
  const auto folder = std::filesystem::temp_directory_path() / ("shmc-scaling-" + std::to_string(getpid()));
  std::filesystem::create_directory(folder);
  write_model(folder / "model.json", size);
  const std::string count = std::to_string(size.draws);
  std::string line = "exec \"$0\" " + command + " \"$1/model.json\" --h 0.5 --threads 1 >/dev/null 2>&1 ";
  line += command == "sample" ? "--chains 2 --warmup 0 --no-plots --out \"$1\" --draws " + count
                              : "--time 10 --trajectories " + count;
  std::vector<std::string> words{"sh", "-c", line, SHMC_PROGRAM, folder};
  std::vector<char*> argv{words[0].data(), words[1].data(), words[2].data(), words[3].data(), words[4].data(), nullptr};

  pid_t child = 0;
  int status = -1;
  rusage usage{};
  if (posix_spawn(&child, "/bin/sh", nullptr, nullptr, argv.data(), environ) == 0) wait4(child, &status, 0, &usage);
  std::filesystem::remove_all(folder);
  if (status != 0) throw std::runtime_error("shmc " + command + " failed");
  const auto seconds = [](timeval t) { return static_cast<double>(t.tv_sec) + 1e-6 * static_cast<double>(t.tv_usec); };
  return {seconds(usage.ru_utime) + seconds(usage.ru_stime), static_cast<double>(usage.ru_maxrss) / 1024};
}

void scaling(benchmark::State& state, const char* command, Size larger) {
  const Size base;
  while (state.KeepRunning()) {
    const ResourceUse before = measure(command, base);
    const ResourceUse after = measure(command, larger);
    state.SetIterationTime(after.seconds);
    state.counters["time_ratio"] = after.seconds / before.seconds;
    state.counters["arithmetic_ratio"] = larger.entries() * larger.draws / (base.entries() * base.draws);
    state.counters["memory_ratio"] = after.megabytes / before.megabytes;
    state.counters["model_ratio"] = larger.entries() / base.entries();
    state.counters["peak_MB"] = after.megabytes;
  }
}

void once(benchmark::internal::Benchmark* row) { row->Iterations(1)->UseManualTime()->Unit(benchmark::kSecond); }

BENCHMARK_CAPTURE(scaling, sample_dimension, "sample", {.dimension = 500})->Apply(once);
BENCHMARK_CAPTURE(scaling, sample_components, "sample", {.components = 200})->Apply(once);
BENCHMARK_CAPTURE(scaling, sample_draws, "sample", {.draws = 10'000})->Apply(once);
BENCHMARK_CAPTURE(scaling, bias_dimension, "bias", {.dimension = 500})->Apply(once);
BENCHMARK_CAPTURE(scaling, bias_components, "bias", {.components = 200})->Apply(once);
BENCHMARK_CAPTURE(scaling, bias_trajectories, "bias", {.draws = 10'000})->Apply(once);

}  // namespace
