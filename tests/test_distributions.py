"""The distributions of uncertain numbers, against SciPy's."""

import math

import logiprob as lp
import numpy as np
import pytest
from pytest import approx
from scipy import stats
from support.mixed_models import DISTRIBUTIONS

SIGMA = math.log(1.3) / stats.norm.ppf(0.95)
IN_SCIPY = {
    "uniform(0.2, 0.9)": stats.uniform(0.2, 0.7),
    "log_uniform(0.1, 0.9)": stats.loguniform(0.1, 0.9),
    "triangular(0.1, 0.3, 0.8)": stats.triang(2 / 7, 0.1, 0.7),
    "normal(0.5, 0.05)": stats.norm(0.5, 0.05),
    "lognormal(0.4, 1.3)": stats.lognorm(SIGMA, scale=0.4 * math.exp(-(SIGMA**2) / 2)),
    "exp_normal(-1, 0.1)": stats.lognorm(0.1, scale=math.exp(-1)),
    "gamma(40, 0.01)": stats.gamma(40, scale=0.01),
    "beta(8, 12)": stats.beta(8, 12),
    "histogram(0.2, 0.4, 3, 0.8, 1)": stats.rv_histogram(([3, 1], [0.2, 0.4, 0.8]), density=False),
    "log_uniform(1e-12, 1e-3)": stats.loguniform(1e-12, 1e-3),
    "triangular(0.1, 0.1, 0.8)": stats.triang(0, 0.1, 0.7),
    "triangular(0.1, 0.8, 0.8)": stats.triang(1, 0.1, 0.7),
}


def lone(**keys):
    scheme = lp.Scheme(time=100)
    scheme.hazard("lost", ~scheme.element("a", **keys))
    return scheme


def drawn(scheme, trials=500, key="probability"):
    return np.array(lp.uncertainty(scheme, indices=key, trials=trials).samples["lost"][key])


def test_each_distribution_is_among_them():
    assert DISTRIBUTIONS.keys() <= IN_SCIPY.keys()


@pytest.mark.parametrize("text", IN_SCIPY)
def test_a_distribution_stands_for_its_mean(text):
    assert lone(q=text).compile().probability() == approx(IN_SCIPY[text].mean(), rel=1e-12)


@pytest.mark.parametrize("text", IN_SCIPY)
def test_a_hypercube_has_one_draw_in_each_stratum(text):
    strata = IN_SCIPY[text].cdf(np.sort(drawn(lone(q=text)))) * 500
    assert strata == approx(np.arange(500) + 0.5, abs=0.51)


@pytest.mark.parametrize("text", ["log_uniform(0.3, 0.3)", "triangular(0.3, 0.3, 0.3)"])
def test_a_distribution_of_no_width_is_its_value(text):
    assert lone(q=text).compile().probability() == approx(0.3, rel=1e-15)
    assert drawn(lone(q=text), 10) == approx(0.3, rel=1e-15)


@pytest.mark.parametrize(
    "days, hours",
    [
        ("log_uniform(10 d, 100 d)", "log_uniform(240, 2400)"),
        ("triangular(10 d, 480 h, 100 d)", "triangular(240, 480, 2400)"),
    ],
)
def test_the_ends_may_have_units(days, hours):
    assert drawn(lone(mttf=days), 20, "mttf") == approx(drawn(lone(mttf=hours), 20, "mttf"))
    with pytest.raises(lp.ModelError, match="a time, where a rate"):
        lone(rate=days).compile()


@pytest.mark.parametrize(
    "text",
    [
        "log_uniform(0, 0.5)",
        "log_uniform(0.5, 0.1)",
        "log_uniform(0.1)",
        "triangular(0.1, 0.9, 0.5)",
        "triangular(0.1, 0.5)",
    ],
)
def test_bad_arguments_are_refused_by_name(text):
    with pytest.raises(lp.ModelError, match=text.partition("(")[0]):
        lone(q=text).compile()
