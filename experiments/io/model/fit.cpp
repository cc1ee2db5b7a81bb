#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cmath>

#include "experiments/io/model/fields.hpp"
#include "shmc/io/model_document.hpp"

namespace shmc::io {
namespace {

/// After the first five come the estimators' other attributes, so that a dump of them all is read too.
constexpr std::string_view known_keys =
    "weights_, means_, covariances_, covariance_type, format, "
    "precisions_, precisions_cholesky_, converged_, n_iter_, lower_bound_, lower_bounds_, n_features_in_, "
    "feature_names_in_, n_components, tol, reg_covar, max_iter, n_init, init_params, weights_init, means_init, "
    "precisions_init, random_state, warm_start, verbose, verbose_interval, "
    "weight_concentration_prior_type, weight_concentration_prior, weight_concentration_prior_, weight_concentration_, "
    "mean_precision_prior, mean_precision_prior_, mean_precision_, mean_prior, mean_prior_, degrees_of_freedom_prior, "
    "degrees_of_freedom_prior_, degrees_of_freedom_, covariance_prior, covariance_prior_";

enum class CovarianceType { full, tied, diag, spherical };

CovarianceType read_type(const Value& value) {
  std::size_t index = 0;
  at_line(value, "", [&] {
    index = parse_choice("covariance_type", value.text("covariance_type"), {"full", "tied", "diag", "spherical"});
  });
  return static_cast<CovarianceType>(index);
}

/// How JSON writers spell a number that is not finite. Empty for any other value.
std::string_view non_finite_spelling(const Value& value) {
  if (value.kind() == Value::Kind::null) return "null";
  if (!value.is_number() || std::isfinite(value.number())) return "";
  if (std::isnan(value.number())) return "NaN";
  return value.number() > 0 ? "Infinity" : "-Infinity";
}

/// Names the first entry that is not finite as Python would index it, such as covariances_[1][0][2].
void require_finite(const Value& value, const std::string& path) {
  if (const std::string_view spelling = non_finite_spelling(value); !spelling.empty()) {
    throw LineError(value.line, fmt::format("{} is {}, but must be a finite number", path, spelling));
  }
  if (value.kind() != Value::Kind::list) return;
  const Value::List& items = value.list();
  for (std::size_t n = 0; n < items.size(); ++n) {
    const bool sound = items[n].is_number() && std::isfinite(items[n].number());
    if (!sound) require_finite(items[n], fmt::format("{}[{}]", path, n));
  }
}

/// In single precision, cancellation can leave a fit's triangles differing in the fifth digit. scikit-learn reads the
/// lower one.
Matrix mirror_lower_triangle(Matrix covariance) {
  for (std::size_t i = 0; i < covariance.rows(); ++i) {
    for (std::size_t j = 0; j < i; ++j) {
      const double scale = std::sqrt(covariance(i, i)) * std::sqrt(covariance(j, j));
      if (std::abs(covariance(i, j) - covariance(j, i)) <= 1e-3 * scale) covariance(j, i) = covariance(i, j);
    }
  }
  return covariance;
}

Matrix diagonal(const Vector& variances) {
  Matrix matrix(variances.size(), variances.size());
  for (std::size_t k = 0; k < variances.size(); ++k) matrix(k, k) = variances[k];
  return matrix;
}

Matrix fitted_covariance(const Value& value, CovarianceType type, std::size_t d) {
  Matrix covariance;
  switch (type) {
    case CovarianceType::full:
    case CovarianceType::tied: covariance = mirror_lower_triangle(read_covariance(value, d)); break;
    case CovarianceType::diag:
      covariance = diagonal(read_vector(value, "the list of variances", d, "the size of the mean"));
      break;
    case CovarianceType::spherical: covariance = diagonal(Vector(d, finite(value, "a spherical variance"))); break;
  }
  return covariance;
}

/// The components' numbers, from 1.
struct Selection {
  std::vector<std::size_t> kept;
  std::vector<std::size_t> left_out;
};

/// Fitting tools give weight 0 to a component that lost all its points, and may leave its mean and covariance NaN.
Selection select_by_weight(const Value& list, const std::string& key) {
  const Value::List& weights = list.list(key);
  if (weights.empty()) throw LineError(list.line, key + " is empty");
  require_finite(list, key);
  Selection selection;
  for (std::size_t i = 0; i < weights.size(); ++i) {
    const bool zero = weights[i].is_number() && weights[i].number() == 0;
    (zero ? selection.left_out : selection.kept).push_back(i + 1);
  }
  if (selection.kept.empty()) throw LineError(list.line, fmt::format("every entry of {} is 0", key));
  return selection;
}

std::string left_out_note(const std::vector<std::size_t>& numbers) {
  const bool one = numbers.size() == 1;
  return fmt::format("{} {} {} weight 0 and {} left out; the other regimes keep their numbers",
                     one ? "component" : "components", fmt::join(numbers, ", "), one ? "has" : "have",
                     one ? "is" : "are");
}

/// What the user calls the three arrays, and the words that follow "component 2" in a message.
struct ArrayNames {
  std::string weights;
  std::string means;
  std::string covariances;
  std::string of_source{};
};

study::NamedModel read_gaussian_mixture(const Value& json, CovarianceType type, const ArrayNames& names) {
  const bool tied = type == CovarianceType::tied;
  const std::string reason = "the size of " + names.weights;
  const Selection selection = select_by_weight(json.at(names.weights, "the fit"), names.weights);
  const Value::List& weights = json.at(names.weights).list();
  const Value::List& means = list_of(weights.size(), json.at(names.means, "the fit"), names.means, reason);
  const Value& covariances = json.at(names.covariances, "the fit");
  if (!tied) list_of(weights.size(), covariances, names.covariances, reason);
  const std::size_t first = selection.kept.front();
  const std::size_t d = dimension_of(means[first - 1], weights.size());

  std::vector<Component> components;
  for (const std::size_t number : selection.kept) {
    const std::size_t i = number - 1;
    at_line(means[i], fmt::format("component {}{}: ", number, names.of_source), [&] {
      const Value& covariance = tied ? covariances : covariances.list()[i];
      require_finite(means[i], fmt::format("{}[{}]", names.means, i));
      require_finite(covariance, tied ? names.covariances : fmt::format("{}[{}]", names.covariances, i));
      Vector mean = read_vector(means[i], "the mean", d, fmt::format("the dimension of component {}", first));
      Gaussian gaussian = make_gaussian(std::move(mean), fitted_covariance(covariance, type, d), covariance);
      components.push_back(
          {std::log(positive(weights[i], "the weight")), std::make_shared<Gaussian>(std::move(gaussian))});
    });
  }

  // The weights of a fit are probabilities.
  const double log_total = log_total_weight(components);
  for (Component& component : components) {
    component.log_weight -= log_total + static_cast<const Gaussian&>(*component.potential).log_normaliser();
  }
  study::NamedModel named{.name = {}, .model = {Mixture(std::move(components))}};
  if (!selection.left_out.empty()) {
    named.numbers = selection.kept;
    named.notes.push_back(left_out_note(selection.left_out));
  }
  return named;
}

/// Empty unless the fit gives one name to each coordinate. A dump of all attributes may hold anything under this key.
std::vector<std::string> feature_names(const Value& json, std::size_t dimension) {
  const Value* list = json.find("feature_names_in_");
  if (list == nullptr || list->kind() != Value::Kind::list || list->list().size() != dimension) return {};
  std::vector<std::string> names;
  for (const Value& name : list->list()) {
    if (name.kind() != Value::Kind::text) return {};
    names.push_back(name.text());
  }
  return names;
}

}  // namespace

study::NamedModel model_from_fit(const Value& json) {
  allow_only(json, "a scikit-learn fit", split_list(known_keys));
  require_known_format(json);
  const Value& type_name = json.at("covariance_type", "the fit");
  const CovarianceType type = read_type(type_name);
  study::NamedModel named = read_gaussian_mixture(
      json, type, {"weights_", "means_", "covariances_", fmt::format(" of a '{}' fit", type_name.text())});
  named.coordinate_names = feature_names(json, named.model.mixture.dimension());
  return named;
}

study::NamedModel model_from_arrays(const Value& arrays) {
  return read_gaussian_mixture(arrays, CovarianceType::full, {"probabilities", "means", "covariances"});
}

}  // namespace shmc::io
