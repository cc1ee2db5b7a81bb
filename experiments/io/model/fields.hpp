#pragma once

#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "shmc/io/value.hpp"
#include "shmc/io/words.hpp"
#include "shmc/model/mixture.hpp"

// What the two kinds of model file share. A fault throws `LineError`, which calls the value `name`.

namespace shmc::io {

/// Gives a line to the faults that `action` finds without one, and puts `context` before every fault.
void at_line(const Value& where, const std::string& context, const std::function<void()>& action);

void allow_only(const Value& table, std::string_view name, const Words& keys);
void require_known_format(const Value& document);

double finite(const Value& value, std::string_view name);
double positive(const Value& value, std::string_view name);
/// `reason` says where the size comes from.
const Value::List& list_of(std::size_t size, const Value& value, std::string_view name, std::string_view reason);
/// In one dimension a bare number will do.
Vector read_vector(const Value& value, std::string_view name, std::size_t size, std::string_view reason);
Matrix read_covariance(const Value& value, std::size_t d);

/// The size of a mean or centre, if that many components of that size are within the limits.
std::size_t dimension_of(const Value& point, std::size_t components, std::string_view name = "the mean");
Gaussian make_gaussian(Vector mean, const Matrix& covariance, const Value& where);
/// log Σ w_i.
double log_total_weight(const std::vector<Component>& components);

}  // namespace shmc::io
