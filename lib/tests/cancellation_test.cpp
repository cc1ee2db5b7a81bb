#include "shmc/model/cancellation.hpp"

#include <gtest/gtest.h>

#include <atomic>
#include <thread>

#include "shmc/ensemble/threads.hpp"
#include "shmc/shmc.hpp"

namespace shmc {
namespace {

struct Stopped {};

/// Like Python, it learns of a request only on the thread that made it.
class Request final : public Canceller {
 public:
  void poll() override {
    if (std::this_thread::get_id() == owner_ && made) seen_ = true;
    if (seen_) throw Stopped{};
  }
  [[nodiscard]] bool on_its_thread() const { return std::this_thread::get_id() == owner_; }

  std::atomic<bool> made = false;

 private:
  std::thread::id owner_ = std::this_thread::get_id();
  std::atomic<bool> seen_ = false;
};

TEST(Cancellation, ReachesAThreadThatOutlastsItsCallersTasks) {
  Request request;
  const Canceller::Scope scope(&request);
  const auto task = [&](std::uint64_t) {
    if (request.on_its_thread()) {
      while (!request.made) std::this_thread::yield();
      return;
    }
    request.made = true;
    while (true) cancellation_point();
  };
  EXPECT_THROW(parallel_for(2, 2, task), Stopped);
}

TEST(Cancellation, StopsEachPathWithinItsScopeAlone) {
  const Model model{.mixture = {gaussian_component(1, {0}, {{1}})}};
  Request request;
  request.made = true;
  for (const std::string& path : available_paths()) {
    for (const char* word : {"SEBES", "SBAOABS+MH", "langevin"}) {
      const auto advance = [&] { make_block(model, {}, 1, path)->advance(Scheme(word), 0.1, 100); };
      EXPECT_NO_THROW(advance());
      const Canceller::Scope scope(&request);
      EXPECT_THROW(advance(), Stopped) << path << ", " << word;
    }
  }
}

}  // namespace
}  // namespace shmc
