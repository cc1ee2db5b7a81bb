#pragma once

#include <string>

#include "experiments/paper/entries.hpp"

namespace shmc::paper {

/// The ledger in Markdown, for a folder at the project's root.
std::string ledger_page(const Ledger& ledger, const PaperSettings& settings);

}  // namespace shmc::paper
