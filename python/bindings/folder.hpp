#pragma once

#include <nanobind/nanobind.h>

#include <concepts>
#include <string>

#include "python/bindings/call.hpp"
#include "shmc/io/folder.hpp"

namespace shmc::python {

/// Opens a folder of results, and fills it without the GIL.
template <std::invocable<io::OutputFolder&, const study::Handler&> Fill>
void save_in(const nanobind::bytes& path, nanobind::handle listener, Fill fill) {
  const std::string name(path.c_str(), path.size());
  LibraryCall call(listener);
  const study::Handler handler = call.handler();
  call.run([&] {
    io::OutputFolder folder(name, handler);
    fill(folder, handler);
  });
}

}  // namespace shmc::python
