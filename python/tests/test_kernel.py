"""check_kernel passes right kernels and fails wrong ones, under any seed: SHMC_SEED picks another."""

import math
import os
import pickle

import kernels
import numpy as np
import pytest

import shmc

SEED = int(os.environ.get("SHMC_SEED", "1"))
LINE = [shmc.Target("skewed", 1, 2)]


def check(kernel, **options):
    """Fewer than 100 calls share a false-alarm rate of 1e-8."""
    return shmc.check_kernel(kernel, seed=SEED, false_alarm=1e-10, **options)


def with_step(kernel, step):
    return lambda target, x, h, steps, seed: kernel(target, x, step(h), steps, seed)


def last_walker_frozen(target, x, *arguments):
    x[:, :-1] = kernels.random_walk()(target, x[:, :-1], *arguments)
    return x


def at_large_steps(value):
    def kernel(target, x, h, steps, seed):
        x = kernels.random_walk()(target, x, h, steps, seed)
        x[0] = value if h > 2 else x[0]
        return x

    return kernel


@pytest.mark.parametrize(
    ("kernel", "options"),
    [
        (kernels.random_walk(), {}),
        (kernels.partial_hmc(), {"samples": 4000}),
        (kernels.stretch(), {"walkers": 4, "samples": 1000}),
        (kernels.splitting("BAOAB"), {"order": 2, "samples": 4000}),
        (kernels.euler_langevin, {"order": 1, "targets": LINE}),
        (kernels.switching_langevin(), {"order": 2, "switching": True, "targets": LINE}),
    ],
    ids=["walk", "partial-hmc", "stretch", "baoab", "euler", "switching"],
)
def test_a_right_kernel_passes(kernel, options):
    report = check(kernel, **options)
    report.assert_passed()
    assert report and not report.failed
    assert sum(verdict.false_alarm for verdict in report.verdicts) == pytest.approx(1e-10, abs=0, rel=1e-9)


def failure_of(kernel, **options):
    report = check(kernel, **options)
    assert report.failed and not report.passed and not report, str(report)
    promise = f"of order {options['order']}" if "order" in options else "exact"
    assert f"is not {promise}" in " ".join(str(report).split())
    return next(verdict for verdict in report.verdicts if verdict.failed)


@pytest.mark.parametrize(
    ("kernel", "options", "fault"),
    [
        (kernels.mala(proposal_ratio=False), {}, "wrong-acceptance"),
        (kernels.partial_hmc(flip=False), {}, "wrong-acceptance"),
        (kernels.random_walk(temperature=1.08), {}, "wrong-acceptance"),
        (kernels.random_walk(shared_noise=True), {}, "reused-variates"),
        (kernels.splitting("BAOAB"), {}, "wrong-acceptance"),
        (kernels.splitting("BAOAB", temperature=1.1), {"order": 2}, "wrong-dynamics"),
        (kernels.splitting("OBA"), {"order": 2}, "wrong-dynamics"),
        (kernels.stretch(extra_power=1), {"walkers": 4}, "wrong-acceptance"),
        (kernels.stretch(all_at_once=True), {"walkers": 2}, "wrong-acceptance"),
        (with_step(kernels.splitting("OBABO" * 4), lambda h: h / 4), {}, "wrong-acceptance"),
        (with_step(kernels.splitting("OBABO"), lambda h: 1.0), {"order": 2}, "step-size-ignored"),
    ],
)
def test_a_kernel_with_the_wrong_law_fails_and_is_told_why(kernel, options, fault):
    failure = failure_of(kernel, **options)
    assert failure.reason.kind == ("lower-order" if "order" in options else "beyond-noise")
    assert failure.suggestions[0].kind == fault


def test_a_wrong_switch_shows_in_the_regime():
    failure = failure_of(kernels.switching_langevin(power=0.5), order=2, switching=True)
    assert (failure.reason.kind, failure.suggestions[0].kind) == ("lower-order", "wrong-dynamics")
    assert "regime" in str(failure)


@pytest.mark.parametrize(
    ("kernel", "options", "part"),
    [
        (kernels.random_walk(moves=slice(2)), {"targets": [shmc.Target("heavy", 3)], "samples": 500}, "coordinate 3"),
        (kernels.switching_langevin(switches=False), {"order": 2, "switching": True, "samples": 500}, "the regime"),
        (last_walker_frozen, {"walkers": 33, "samples": 100, "targets": LINE}, "coordinate 1 of walker 33"),
        (lambda target, x, *_: x, {}, None),
        (lambda target, x, *_: x, {"order": 2}, None),
        (lambda target, x, *_: x.astype(np.float32), {}, None),
        (lambda target, x, *_: x[::-1], {}, None),
    ],
)
def test_a_kernel_that_leaves_a_part_or_all_alone_fails(kernel, options, part):
    failure = failure_of(kernel, **options)
    assert (failure.reason.kind, failure.reason.figures.get("part")) == ("frozen", part)
    assert failure.suggestions[0].kind == "state-not-updated"


@pytest.mark.parametrize(
    ("kernel", "options", "everywhere", "wording"),
    [
        (at_large_steps(np.nan), {}, False, "returned NaN"),
        (at_large_steps(1e6), {}, False, "far-off values"),
        (lambda target, x, *_: x * np.nan, {}, True, "returned NaN"),
        (lambda target, x, *_: x * np.nan, {"order": 2}, True, "returned NaN"),
        (lambda target, x, *_: x * np.inf, {}, True, "infinite"),
    ],
)
def test_a_kernel_that_diverges_fails(kernel, options, everywhere, wording):
    failure = failure_of(kernel, **options)
    kind, figures, _ = failure.reason
    assert (kind, figures["diverged"]) == ("diverged", figures["points"] if everywhere else 1)
    assert wording in failure.detail


def test_the_order_is_measured():
    (verdict,) = check(kernels.splitting("OBABO"), order=2, targets=[shmc.Target("skewed", 9)]).verdicts
    assert verdict.passed
    # The 95% interval is about ±0.35, so the neighbouring orders lie 5 standard errors away.
    assert verdict.low < verdict.estimate < verdict.high and 1 < verdict.estimate < 3


def test_a_kernel_that_barely_moves_is_not_passed():
    walk = kernels.random_walk()
    report = check(lambda target, x, h, steps, seed: walk(target, x, 1e-3, steps, seed), samples=1000, targets=LINE)
    assert not report.passed and not report.failed
    assert any(verdict.reason.kind == "slow-mixing" for verdict in report.verdicts)


def test_a_high_order_is_not_passed_on_a_bias_that_is_lost_in_the_noise():
    report = check(kernels.splitting("BAOAB"), order=4, samples=1000, targets=[shmc.Target("skewed", 9)])
    assert not report.passed, str(report)


def test_a_first_order_bias_that_cancels_at_the_largest_step_is_not_passed():
    report = check(kernels.splitting("OBA"), order=2, samples=2000, targets=[shmc.Target("skewed", 9)])
    assert not report.passed, str(report)


def test_a_steep_rise_on_one_target_does_not_outvote_a_low_order_on_another():
    # By the top step alone, one seed in seven would pass. At a rate of 0.3%, two of 30 have a chance of 0.4%.
    reports = [shmc.check_kernel(kernels.splitting("OBA"), order=2, samples=200, seed=30 * SEED + i) for i in range(30)]
    assert sum(report.passed for report in reports) < 2


def test_a_kernel_that_caps_its_step_is_told_so_and_not_failed():
    report = check(with_step(kernels.splitting("OBABO"), lambda h: min(h, 0.8)), order=2, targets=LINE)
    assert not report.failed
    assert report.passed or any(verdict.reason.kind == "step-size-altered" for verdict in report.verdicts)


def test_too_few_samples_are_no_pass():
    report = check(kernels.random_walk(), samples=100, targets=LINE)
    assert not report.passed and not report.failed
    assert "400 samples" in str(report)
    more = shmc.Finding("more-samples", {"samples": 400}, {"samples": 400})
    assert any(verdict.suggestions == (more,) for verdict in report.verdicts)
    assert len(set(report.verdicts)) == len(report.verdicts)  # a verdict can still be hashed


def test_a_kernel_is_called_a_few_times_with_whole_batches():
    calls = []

    def kernel(target, x, h, steps, seed):
        calls.append((x.shape, x.dtype, type(steps), seed))
        return kernels.stretch()(target, x, h, steps, seed)

    check(kernel, walkers=6, samples=600, targets=[shmc.Target("heavy", 2, 2)])
    shapes, dtypes, step_types, seeds = map(set, zip(*calls, strict=True))
    assert shapes == {(600, 6, 2)} and dtypes == {np.dtype(np.float64)} and step_types == {int}
    assert len(seeds) == len(calls) <= 12 and all(0 <= seed < 2**31 for seed in seeds)


def test_the_last_line_of_a_failure_repeats_it():
    kernel = kernels.random_walk(moves=slice(2), temperature=1)

    def hot_in_three_dimensions(target, *arguments):
        return (kernels.random_walk(temperature=1.5) if target.dimension == 3 else kernel)(target, *arguments)

    failure = check(hot_in_three_dimensions, samples=4000).verdicts[-1]
    call = failure.suggestions[-1].figures["call"]
    assert failure.advice.endswith(f"repeat: {call}")
    (again,) = eval(call, {"shmc": shmc, "kernel": hot_in_three_dimensions}).verdicts
    assert again.failed and (again.subject, again.estimate) == ("Target('heavy', 3, 3)", failure.estimate)


@pytest.mark.parametrize(
    ("kernel", "options", "clue"),
    [
        (lambda target, x, *_: x[:, 0], {}, r"wrong shape, \(100,\).*\(100, 1\)"),
        (lambda target, x, *_: None, {}, "returned None"),
        (lambda target, x, *_: (x, 0.5), {}, "returned tuple"),
        (lambda target, x, *_: x.astype(int), {}, "not as floats"),
        (lambda target, x, *_: x, {"switching": True}, r"\(x, regime\)"),
        (lambda target, x, regime, *_: (x, regime - 1), {"switching": True}, "from 0 to 1"),
        (kernels.random_walk(), {"order": 0}, "order must be"),
        (kernels.random_walk(), {"order": 1.5}, "order must be"),
        (kernels.random_walk(), {"walkers": 0}, "walkers must be"),
        (kernels.random_walk(), {"seed": -1}, "seed must be"),
        (kernels.random_walk(), {"false_alarm": 2}, "false-alarm rate"),
        (kernels.random_walk(), {"targets": []}, "at least one target"),
    ],
)
def test_bad_input_is_named(kernel, options, clue):
    with pytest.raises(shmc.InputError, match=clue):
        shmc.check_kernel(kernel, samples=100, **options)


@pytest.mark.parametrize("raised", [ZeroDivisionError, KeyboardInterrupt, shmc.InputError])
def test_an_exception_comes_back_with_its_traceback(raised):
    def broken(*_):
        raise raised("mine")

    with pytest.raises(raised, match="mine") as caught:
        shmc.check_kernel(broken, samples=100)
    assert caught.traceback[-1].name == "broken"


def test_a_report_reads_well_everywhere():
    report = check(kernels.mala(proposal_ratio=False))
    with pytest.raises(AssertionError, match=r"(?s)FAILED.*outcome +check +subject.*likely:.*repeat:"):
        report.assert_passed()
    assert len(repr(report)) < 240 and "the bias of" in repr(report)
    assert "Target(&#x27;skewed&#x27;, 1, 2)" in report._repr_html_()
    assert str(pickle.loads(pickle.dumps(report))) == str(report)


@pytest.mark.parametrize("terrain", ["skewed", "heavy", "steep", "gaussian"])
def test_a_target_has_the_gradient_of_its_log_density(terrain):
    target = shmc.Target(terrain, 4, 3)
    rng = np.random.default_rng(SEED)
    x, regime = rng.uniform(-3, 3, (5, 6, 4)), rng.integers(3, size=(5, 6))
    for given in (None, regime, 1):
        step = 1e-5  # errs by step² and by 1e-16/step, each times less than 1e3
        differences = [target.log_density(x + e, given) - target.log_density(x - e, given) for e in step * np.eye(4)]
        np.testing.assert_allclose(target.gradient(x, given), np.stack(differences, -1) / (2 * step), atol=1e-6)
    joint = np.stack([target.log_density(x, i) for i in range(3)], -1)
    np.testing.assert_allclose(target.shares(x), np.exp(joint - target.log_density(x)[..., None]), rtol=1e-10)
    assert math.isfinite(target.log_density([900.0, 0, 0, 0])) and math.isnan(target.log_density(x[0, 0], 3))


def test_a_target_refuses_what_it_cannot_be():
    with pytest.raises(shmc.InputError, match="unknown terrain 'hilly'"):
        shmc.Target("hilly", 2)
    with pytest.raises(shmc.InputError, match="from 1 to 100"):
        shmc.Target("skewed", -1)
    with pytest.raises(shmc.InputError, match="last axis must have length 3"):
        shmc.Target("skewed", 3).log_density(np.zeros((3, 5)))
