"""A new family takes one file: this one adds the log-logistic, and nothing else knows of it."""

import ast
from graphlib import TopologicalSorter

import numpy as np
import pytest
from conftest import ROOT
from pytest import approx
from scipy import special, stats

import relib as rl
from relib.probability.variables.family import FAMILIES, Family, LocationScale
from relib.report import probability_paper

SAMPLE = stats.fisk(8, scale=30).rvs(60, random_state=1)


class StandardLogistic:
    def __getattr__(self, name):
        return getattr(stats.logistic, name)

    def from_normal(self, u):
        return special.log_ndtr(u) - special.log_ndtr(-u)


@pytest.fixture
def LogLogistic():
    class LogLogistic(LocationScale, name="loglogistic"):
        _standard, _paper = StandardLogistic(), "logistic"
        _scipy_twin = "fisk"
        _logarithmic = True

        def _match(self, mean, std):
            from scipy.optimize import brentq

            angle = brentq(lambda b: np.tan(b) / b - 1 - (std / mean) ** 2, 1e-6, 1.57, xtol=1e-15)
            return np.log(mean * np.sin(angle) / angle), angle / np.pi

        def _moments(self):
            angle = np.pi * self._scale
            mean = np.exp(self._location) * angle / np.sin(angle)
            return mean, mean * np.sqrt(np.tan(angle) / angle - 1)

    yield LogLogistic
    del FAMILIES["loglogistic"]


def test_it_is_fitted_as_itself_by_every_method(LogLogistic):
    theirs = stats.fisk(*stats.fisk.fit(SAMPLE, floc=0))
    assert rl.fit(SAMPLE, "Log-logistic").ppf(0.99) == approx(theirs.ppf(0.99), rel=1e-4)
    assert rl.fit(SAMPLE, "loglogistic", "moments").ppf(0.99) == approx(theirs.ppf(0.99), rel=0.05)
    on_its_line = theirs.ppf(rl.plotting_positions(9))
    assert rl.fit(on_its_line, "loglogistic", "paper").ppf(0.99) == approx(theirs.ppf(0.99))
    low, high = rl.quantile_interval(SAMPLE, "loglogistic", 0.9)
    assert low < theirs.ppf(0.9) < high < 1.3 * low


def test_it_has_its_own_probability_paper(LogLogistic):
    ax = probability_paper(SAMPLE, "loglogistic")
    assert (ax.get_xscale(), ax.get_yscale()) == ("log", "logistic_paper")
    assert ax.yaxis.get_transform().transform(np.array([0.9])) == approx(np.log(9))


def test_its_scipy_twin_behaves_as_it_does(LogLogistic):
    twin = stats.fisk(8, scale=30)
    ours, theirs = (
        rl.sensitivities(rl.Model(lambda R: R - 15, {"R": R})).to_numpy()
        for R in (LogLogistic(twin.mean(), std=twin.std()), twin)
    )
    assert theirs == approx(ours, rel=1e-4)


def test_a_family_that_gives_no_fit_gets_no_other_familys():
    class Bare(Family, name="bare"):
        _standard = StandardLogistic()

    try:
        with pytest.raises(AttributeError, match="_by_likelihood"):
            rl.fit(SAMPLE, "bare")
    finally:
        del FAMILIES["bare"]


def test_the_modules_of_variables_have_no_import_cycle():
    imports = {
        path.stem: [n.module for n in ast.walk(ast.parse(path.read_bytes())) if getattr(n, "level", 0) == 1]
        for path in ROOT.glob("relib/probability/variables/*.py")
    }
    order = list(TopologicalSorter(imports).static_order())  # which raises on a cycle
    assert order.index("from_scipy") < order.index("families") < order.index("fitting")
