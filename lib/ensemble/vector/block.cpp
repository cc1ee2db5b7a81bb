#include "lib/ensemble/paths.hpp"
std::vector<shmc::detail::Path> shmc::detail::vector_paths() { return {}; }
