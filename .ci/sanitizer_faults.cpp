// One fault of each kind that the sanitized builds must report. Without a sanitizer it exits 0.
#include <climits>
#include <cstdio>
#include <memory>
#include <string_view>
#include <thread>

int main(int argc, char** argv) {
  const std::string_view fault = argc == 2 ? argv[1] : "";
  volatile int value = 0;
  if (fault == "overrun") value = std::make_unique<int[]>(2)[static_cast<std::size_t>(argc)];
  if (fault == "overflow") value = INT_MAX - 1 + argc;
  if (fault == "race") {
    const std::jthread other([&value] { value = 1; });
    value = 2;
  }
  std::printf("%d\n", value);
}
