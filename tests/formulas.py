"""Works out a formula as it is printed, the way a reader with a calculator would."""

import numpy as np


def evaluate(formula, parameters, ages):
    expression = formula.partition("=")[2].translate({ord("·"): "*", ord("−"): "-", ord("^"): "**"})
    return eval(expression, {"exp": np.exp, "ln": np.log, "x": np.asarray(ages, float), **parameters})


def outer_tenths(distribution):
    """The mean of a scipy distribution's top tenth over that of its bottom tenth, by integration."""
    low, high = distribution.ppf([0.1, 0.9])
    return distribution.expect(lb=high) / distribution.expect(ub=low)
