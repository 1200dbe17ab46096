"""Failure laws and the mean time to failure, against closed forms, SciPy and mpmath."""

import math

import logiprob as lp
import mpmath
import numpy as np
import pytest
from scipy import stats


def single(**law):
    scheme = lp.Scheme(time=100)
    scheme.criterion("top", scheme.element("a", **law))
    return scheme.compile()


def close(value, rel=1e-12):
    return pytest.approx(float(value), rel=rel, abs=0)


@pytest.mark.parametrize("time", [1e-6, 30, 50.001, 400, 5000])
@pytest.mark.parametrize(
    ("law", "twin"),
    [
        (
            {"law": "weibull", "scale": 300, "shape": 2.5, "shift": 50},
            stats.weibull_min(2.5, 50, 300),
        ),
        ({"law": "Weibull", "scale": "1 day", "shape": 0.5}, stats.weibull_min(0.5, scale=24)),
        ({"law": "lognormal", "median": 200, "sigma": 0.8}, stats.lognorm(0.8, scale=200)),
        ({"law": "scipy.gamma", "a": 3, "scale": "2 days"}, stats.gamma(3, scale=48)),
        ({"law": stats.uniform(20, 1000)}, stats.uniform(20, 1000)),
        ({"law": stats.Uniform(a=20.0, b=1020.0)}, stats.uniform(20, 1000)),
    ],
)
def test_life_laws(law, twin, time):
    system = single(**law, mttr=10)
    assert system.probability(time) == close(twin.sf(time))
    assert system.complement([time])[0] == close(twin.cdf(time))
    assert system.mttf() == close(twin.mean(), 1e-9)
    assert system.unavailability() == close(10 / (10 + twin.mean()))
    assert system.mean_up_time() == close(twin.mean())


@pytest.mark.parametrize("time", [0, 1e-9, 3, 1e6])
def test_repairable(time):
    with mpmath.workdps(60):
        rate, repair = mpmath.mpf("1e-7"), mpmath.mpf("0.25")
        down = mpmath.expm(mpmath.matrix([[-rate, rate], [repair, -repair]]) * time)[:, 1]
        assert single(rate=1e-7, mttr=4).unavailability(time) == close(down[0])
        from_either = single(law="repairable", rate=1e-7, mttr=4, initial_q=0.01)
        assert from_either.complement(time) == close(0.99 * down[0] + 0.01 * down[1])
        assert single(law="steady", rate=1e-7, mttr=4).complement(time) == close(
            rate / (rate + repair)
        )


@pytest.mark.parametrize(("time", "age"), [(0, 0), (100, 100), (101, 1), (820, 720), (72_110, 10)])
def test_periodic_tests_with_instant_repair(time, age):
    system = single(law="tested", rate=1e-9, interval="30 days", first_test=100)
    assert system.complement(time) == close(-math.expm1(-1e-9 * age))


def test_the_time_of_a_test_is_recognised_through_rounding():
    system = single(law="tested", rate=1e-3, interval=0.1)
    assert system.complement(np.arange(1, 200) * 0.1) == pytest.approx(-math.expm1(-1e-4), rel=1e-9)


@pytest.mark.parametrize("time", [50, 100.5, 150, 1000, 20_010])
@pytest.mark.parametrize(("rate", "mttr"), [(1e-12, 2), (1e-3, 30), (0.02, 50), (0.3, 500)])
def test_periodic_tests_with_repair(rate, mttr, time):
    with mpmath.workdps(50):
        # Working, failed unseen, and under repair.
        flow = mpmath.matrix([[-rate, rate, 0], [0, 0, 0], [1 / mttr, 0, -1 / mttr]])
        test = mpmath.matrix([[1, 0, 0], [0, 0, 1], [0, 0, 1]])
        whole = math.ceil(time / 100) - 1
        state = (mpmath.expm(flow * 100) * test) ** whole * mpmath.expm(flow * (time - 100 * whole))
        system = single(law="tested", rate=rate, mttr=mttr, interval=100)
        assert system.probability(time) == close(state[0, 0])
        assert system.complement(time) == close(state[0, 1] + state[0, 2])


def test_mttf_of_a_large_vote():
    scheme = lp.Scheme()
    scheme.criterion(
        "top", lp.atleast(120, *(scheme.element(f"x{i}", mttf=1000) for i in range(300)))
    )
    assert scheme.compile().mttf() == close(sum(1000 / k for k in range(120, 301)), 1e-10)


@pytest.mark.parametrize("slow", [1e-3, 1e-9, 1e-25, 1e-200])
def test_mttf_over_many_orders_of_magnitude(slow):
    scheme = lp.Scheme()
    fast, lasting, lucky = (
        scheme.element("a", rate=10),
        scheme.element("b", rate=slow),
        scheme.element("c", p=slow),
    )
    scheme.criterion("parallel", fast | lasting)
    scheme.criterion("seldom", fast | lasting & lucky)
    assert scheme.compile("parallel").mttf() == close(0.1 + 1 / slow - 1 / (10 + slow), 1e-10)
    assert scheme.compile("seldom").mttf() == close(1.1 - slow / (10 + slow), 1e-10)


def test_mttf_of_mixed_laws():
    scheme = lp.Scheme()
    a = scheme.element("a", law="weibull", scale=1, shape=30, shift=1000)
    b = scheme.element("b", law="lognormal", median=500, sigma=2)
    scheme.criterion("top", (a | b) & scheme.element("c", law=stats.gamma(2, scale=4000)))

    def survival(t):
        qa = 1 - mpmath.exp(-(min(max(t - 1000, 0), 3) ** 30))
        return (
            (1 - qa * mpmath.ncdf(mpmath.log(t / 500) / 2)) * (1 + t / 4000) * mpmath.exp(-t / 4000)
        )

    steps = [0, 1000, 1000.7, 1000.9, 1001, 1001.1, 1001.3, 3000, 1e4, 1e5, 1e6]
    assert scheme.compile().mttf() == close(mpmath.quad(survival, steps), 1e-10)


@pytest.mark.parametrize(
    ("law", "mean"),
    [
        ({"law": "weibull", "scale": 1, "shape": 0.1}, math.factorial(10)),
        ({"law": "lognormal", "median": 1, "sigma": 5}, math.exp(12.5)),
        ({"law": "lognormal", "median": 7, "sigma": 1e-13}, 7),
        ({"law": stats.pareto(1.5)}, 3),
    ],
)
def test_mttf_with_heavy_tails_and_sudden_ends(law, mean):
    assert single(**law).mttf() == close(mean, 1e-9)


def test_an_infinite_mttf_says_why():
    scheme = lp.Scheme(time=1)
    scheme.criterion("top", scheme.element("a", mttf=5) | scheme.element("b", p=0.25))
    indices = scheme.compile().indices()
    assert indices.mttf == math.inf
    assert indices.notes["mttf"] == "with probability 0.25 the system never fails"


@pytest.mark.parametrize(
    ("law", "index", "words"),
    [
        ({"mttf": 5}, "availability", "a has no mttr"),
        ({"p": 0.5}, "mttf", "no element fails over time"),
        ({"law": stats.pareto(0.9)}, "mttf", "does not converge"),
        ({"law": stats.pareto(1.01)}, "mttf", "does not converge"),
        ({"law": stats.pareto(0.9), "mttr": 1}, "mean_up_time", "no finite mean"),
        ({"law": stats.norm(1, 1), "mttr": 1}, "availability", "from time 0"),
        ({"law": "repairable", "mttf": 5, "mttr": 1}, "mttf", "repaired during the mission"),
        ({"law": "tested", "mttf": 5, "interval": 1}, "availability", "tested periodically"),
        ({"rate": 0, "mttr": 1}, "mean_down_time", "never passes"),
    ],
)
def test_an_undefined_index_says_why(law, index, words):
    with pytest.raises(lp.UndefinedError, match=words):
        getattr(single(**law), index)()
    assert words in single(**law).indices().notes[index]


def test_only_true_non_monotony_has_no_mttf():
    scheme = lp.Scheme(time=1)
    for name in "ab":
        scheme.element(name, mttf=10, mttr=1)
    scheme.criterion("seeming", "a | !a & b")
    scheme.criterion("real", "a & !b")
    assert scheme.compile("seeming").mttf() == close(15, 1e-10)
    indices = scheme.compile("real").indices()
    assert (indices.mttf, indices.mean_up_time, indices.availability) == (
        None,
        None,
        close(10 / 121),
    )
    assert "a failure of b can restore it" in indices.notes["mttf"]


def test_an_error_inside_a_distribution_reaches_the_caller():
    class Fragile:
        def cdf(self, times):
            if len(times) > 1:
                raise ZeroDivisionError
            return 0 * times

        def sf(self, times):
            return 1 - self.cdf(times)

    with pytest.raises(ZeroDivisionError):
        single(law=Fragile()).probability([1, 2])


@pytest.mark.parametrize(
    ("law", "words"),
    [
        ({"law": "weibul", "scale": 1, "shape": 1}, 'Did you mean "weibull"'),
        ({"law": "weibull", "scale": 1}, "needs shape"),
        ({"law": "weibull", "scale": 1, "shape": 0}, "above 0"),
        ({"law": "weibull", "scale": 1, "shape": 1, "mttf": 5}, "keys of the law weibull"),
        ({"scale": 1, "shape": 1}, 'without a "law"'),
        ({"law": "tested", "interval": 5}, "one of mttf and rate"),
        ({"law": "scipy.gama", "a": 1}, 'Did you mean "gamma"'),
        ({"law": "scipy.describe"}, "no continuous distribution"),
        ({"law": "scipy.gamma", "a": -1}, "parameters valid"),
        ({"law": stats.gamma}, "a law is a name"),
        ({"law": stats.expon(scale=[1, 2])}, "one distribution"),
    ],
)
def test_bad_laws(law, words):
    with pytest.raises(lp.ModelError, match=words):
        single(**law)
