#include "proptests/tests/support.hpp"

// The same model in other coordinates.

namespace shmc::test {
namespace {

using namespace verify;

/// A ripple is fixed to the axes, so it does not move or turn with its component.
Domain without_ripples(int octaves = 1) {
  return {.potentials = {PotentialKind::gaussian, PotentialKind::quartic, PotentialKind::student}, .octaves = octaves};
}

/// The end of a short run, with the rates quickened to match. Rounding could flip a switch between two equivalent
/// models, about once in 1e11 runs.
State run(ModelCase model, const Neighbourhood& near, const std::string& path) {
  constexpr int steps = 5;
  model.rates.scale /= near.time();
  model.refreshment.rate /= near.time();
  model.switch_method = SwitchMethod::automatic;
  const auto block = make_block(model.model(), case_budget().stream(), 1, path);
  block->advance(Scheme("SEBES"), near.time() / (2 * steps), steps);
  State end;
  block->states().read(0, end);
  return end;
}

void require_same_rates(const ModelCase& found, const ModelCase& expected, double tolerance) {
  require_close("Q", entries(generator_at_start(found.model())), entries(generator_at_start(expected.model())),
                tolerance);
}

TEST(Invariance, UnderTranslation) {
  for_all([] {
    const ModelCase original = any_model(without_ripples());
    const Vector shift = any_point(original.start.position.size());
    ModelCase moved = original;
    for (ComponentCase& component : moved.components) add_scaled(component.mean, 4, shift);
    add_scaled(moved.start.position, 4, shift);
    require_same_rates(moved, original, log_density_rounding(moved));

    const std::string path = any_path(original.model());
    const Neighbourhood near(original);
    const State expected = run(original, near, path);
    State found = run(moved, near, path);
    add_scaled(found.position, -4, shift);
    require_close("x", found.position, expected.position, near.rounding());
    require_close("v", found.velocity, expected.velocity, near.rounding());
  });
}

TEST(Invariance, UnderRotation) {
  for_all([] {
    const ModelCase original = *models(without_ripples(static_cast<int>(any_index(4))));
    const std::size_t d = original.start.position.size();
    const ModelCase axes = *mixtures({.dimension = {d}, .regimes = {1}});
    const Matrix rotation = symmetric_eigensystem(axes.components[0].covariance).vectors;
    const auto rotate = [&](std::span<const double> y) {
      Vector turned(d);
      for (std::size_t k = 0; k < d; ++k) turned[k] = dot(rotation.row(k), y);
      return turned;
    };
    ModelCase turned = original;
    for (ComponentCase& component : turned.components) {
      const Matrix half = product(rotation, component.covariance);
      for (std::size_t i = 0; i < d; ++i) std::ranges::copy(rotate(half.row(i)), component.covariance.row(i).begin());
      component.mean = rotate(component.mean);
    }
    turned.start.position = rotate(original.start.position);
    turned.start.velocity = rotate(original.start.velocity);
    const double tolerance = log_density_rounding(original) + log_density_rounding(turned);
    require_same_rates(turned, original, tolerance);

    const auto kicked = [](const ModelCase& which) {
      Chain chain(which.model(), {});
      chain.kick(0.01);
      return chain.state().velocity;
    };
    require_close("v", kicked(turned), rotate(kicked(original)), tolerance);
  });
}

TEST(Invariance, UnderACommonFactorOnTheWeights) {
  for_all([] {
    const ModelCase original = *models();
    const double factor = std::pow(10, *reals(-200, 200, 10));
    ModelCase scaled = original;
    for (ComponentCase& component : scaled.components) component.weight *= factor;
    if (original.rates.family == RateFamily::density) scaled.rates.scale /= factor;  // the one family that sees it
    require_same_rates(scaled, original, log_density_rounding(original));
    const Neighbourhood near(original);
    require_close("x", run(scaled, near, "scalar").position, run(original, near, "scalar").position, near.rounding());
  });
}

using Transform = std::function<Model(const Frame&, const Model&)>;

Model library_transform(const Frame& frame, const Model& model) { return frame.transform(model); }

const Placement& placement_of(const Frame& frame, std::size_t regime) {
  return frame.placements()[frame.placements().size() == 1 ? 0 : regime];
}

/// c + L y, which is exact for the generators' numbers.
Vector place(const Placement& placement, const Vector& y) {
  Vector x = placement.centre;
  for (std::size_t k = 0; k < x.size(); ++k) x[k] += dot(placement.factor.row(k), y);
  return x;
}

Vector gradient(const Mixture& mixture, const Vector& x, std::size_t regime) {
  Vector slope(x.size());
  mixture.potential(regime).gradient(x, slope);
  return slope;
}

/// The density of y is det L times that of x, and its force follows the chain rule.
void frames_keep_the_target(const Transform& transform) {
  const ModelCase drawn = *mixtures();
  const Model original = drawn.model();
  const std::size_t d = original.mixture.dimension();
  const Frame frame = *frames(d, original.mixture.regimes());
  const Vector y = any_point(d);
  const Mixture moved = transform(frame, original).mixture;
  for (std::size_t i = 0; i < moved.regimes(); ++i) {
    const Placement& own = placement_of(frame, i);
    const Vector x = place(own, y);
    ModelCase alone = without_heavy_tails({.components = {drawn.components[i]}});
    const double rounding_at_x = log_density_rounding(alone.model(), x);
    alone.components[0].perturbation = {};
    const Model quadratic = Frame({own}).transform(alone.model());
    const double tolerance = rounding_at_x + log_density_rounding(quadratic, y);
    require_close("the log density", moved.log_density(y, i),
                  original.mixture.log_density(x, i) + log_abs_determinant(own.factor), tolerance);

    // A relative error δ in a quadratic form moves its gradient by δ √(2U) times the root of its largest curvature.
    const double steepness = 1 + std::sqrt(spectral_norm(quadratic.mixture.gaussian(0)->precision()));
    const Vector outer = gradient(original.mixture, x, i);
    Vector expected(d);
    for (std::size_t k = 0; k < d; ++k) add_scaled(expected, outer[k], own.factor.row(k));
    require_close("the gradient", gradient(moved, y, i), expected, tolerance * steepness);
  }
}

/// Nothing but the mixture and the start's position changes, and the frame's two maps are each other's inverse.
void frames_keep_the_start_and_the_settings(const Transform& transform) {
  constexpr double exactly = 0;  // a substitution that divides by powers of two needs fewer than 53 bits here
  const Model original = (*models()).model();
  const Frame frame = *frames(original.mixture.dimension(), original.mixture.regimes());
  const Model moved = transform(frame, original);
  const auto& [x, v, regime] = original.start;
  require_close("the start", place(placement_of(frame, regime), moved.start.position), x, exactly);
  require_close("from_original", frame.from_original(x, regime), moved.start.position, exactly);
  require_close("to_original", frame.to_original(moved.start.position, regime), x, exactly);
  const auto settings = [](const Model& model) {
    return rc::toString(ModelCase{
        {}, model.rates, model.switch_method, model.refreshment, {{}, model.start.velocity, model.start.regime}});
  };
  RC_ASSERT(settings(moved) == settings(original));
}

TEST(Frames, KeepTheTarget) {
  for_all([] { frames_keep_the_target(library_transform); });
}

TEST(Frames, KeepTheStartAndTheSettings) {
  for_all([] { frames_keep_the_start_and_the_settings(library_transform); });
}

/// The library's transform, after which `spoil` changes each component.
Transform with_components(void (*spoil)(Component& moved, const Component& original, const Placement&)) {
  return [spoil](const Frame& frame, const Model& model) {
    Model moved = frame.transform(model);
    std::vector<Component> components = moved.mixture.components();
    for (std::size_t i = 0; i < components.size(); ++i) {
      spoil(components[i], model.mixture.components()[i], placement_of(frame, i));
    }
    moved.mixture = Mixture(components);
    return moved;
  };
}

void forget_the_determinant(Component& moved, const Component& original, const Placement& /*placement*/) {
  moved.log_weight = original.log_weight;
}

/// L ∇U for L' ∇U, and only where the potential is not Gaussian.
void forget_the_transpose(Component& moved, const Component& original, const Placement& placement) {
  if (Mixture{original}.is_gaussian()) return;
  const auto energy = [right = moved.potential](std::span<const double> y) { return right->energy(y); };
  moved.potential = make_potential(placement.centre.size(), energy, [=](auto y, std::span<double> out) {
    const Vector outer = gradient({original}, place(placement, Vector(y.begin(), y.end())), 0);
    for (std::size_t k = 0; k < out.size(); ++k) out[k] = dot(placement.factor.row(k), outer);
  });
}

Model one_placement_for_all(const Frame& frame, const Model& model) {
  return Frame({frame.placements()[0]}).transform(model);
}

Model start_in_the_first_placement(const Frame& frame, const Model& model) {
  Model moved = frame.transform(model);
  moved.start.position = frame.from_original(model.start.position, 0);
  return moved;
}

Model forget_the_method(const Frame& frame, const Model& model) {
  Model moved = frame.transform(model);
  moved.switch_method = SwitchMethod::automatic;
  return moved;
}

TEST(Frames, WrongTransformsAreRejected) {
  EXPECT_TRUE(is_falsified([] { frames_keep_the_target(with_components(forget_the_determinant)); }, "the log density"));
  EXPECT_TRUE(is_falsified([] { frames_keep_the_target(with_components(forget_the_transpose)); }, "the gradient"));
  EXPECT_TRUE(is_falsified([] { frames_keep_the_target(one_placement_for_all); }, ", not "));
  EXPECT_TRUE(is_falsified([] { frames_keep_the_start_and_the_settings(start_in_the_first_placement); }, "the start"));
  EXPECT_TRUE(is_falsified([] { frames_keep_the_start_and_the_settings(forget_the_method); }, "settings(moved)"));
}

}  // namespace
}  // namespace shmc::test
