#pragma once

#include "shmc/ensemble/ensemble.hpp"
#include "shmc/error.hpp"
#include "shmc/model/formula.hpp"
#include "shmc/scheme/chain.hpp"
#include "shmc/substep/flight.hpp"
#include "shmc/substep/kick.hpp"
#include "shmc/substep/switching.hpp"
