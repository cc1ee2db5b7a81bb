#pragma once

// While the libraries are being separated, each sees the others' names.
namespace shmc::study {}
namespace shmc::io {}
namespace shmc::app {
using namespace study;
using namespace io;
}  // namespace shmc::app
namespace shmc::study {
using namespace app;
}
namespace shmc::io {
using namespace app;
}
