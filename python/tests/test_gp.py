"""Gaussian processes, against dense algebra."""

import numpy as np
from scipy.stats import multivariate_normal

import tqs
from kit import assert_close, exp_kernel, random

POINTS, TARGETS = random(120, 2), random(15, 2, seed=1)
VALUES = 3 + np.sin(POINTS[:, 0]) + 0.1 * random(120, seed=2)


def test_likelihood_and_prediction():
    process = tqs.GaussianProcess(POINTS, VALUES, mean=3)
    k, cross = 2 * exp_kernel(POINTS, POINTS) + 0.1 * np.eye(120), 2 * exp_kernel(TARGETS, POINTS)
    assert_close(process.log_likelihood("exp", scale=2, nugget=0.1), multivariate_normal(cov=k).logpdf(VALUES - 3))
    mean, variance = process.predict("2*exp(1)", TARGETS, noise=np.full(120, 0.1))
    assert_close(mean, 3 + cross @ np.linalg.solve(k, VALUES - 3), 1e-6)
    assert_close(variance, 2 - np.diag(cross @ np.linalg.solve(k, cross.T)), 1e-6)


def test_a_fit_serves_as_a_kernel():
    process = tqs.GaussianProcess(POINTS, VALUES, mean=3)
    fit = process.fit("matern32", length=[1, 1])
    assert fit.converged and fit.length[1] > fit.length[0] and 0.003 < fit.nugget < 0.03
    assert_close(process.log_likelihood(fit), fit.log_likelihood)
    posterior = process.condition(fit)
    process.close()
    assert_close(posterior.predict(TARGETS).mean, 3 + np.sin(TARGETS[:, 0]), 0.05)


def test_the_mean_may_be_the_average():
    k = exp_kernel(POINTS, POINTS) + 0.1 * np.eye(120)
    found = tqs.GaussianProcess(POINTS, VALUES, mean="average").log_likelihood("exp", nugget=0.1)
    assert_close(found, multivariate_normal(cov=k).logpdf(VALUES - VALUES.mean()))
