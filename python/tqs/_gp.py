"""Gaussian processes."""

from __future__ import annotations

import operator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import Array, choice, coordinates, number, real
from ._build import kernel
from ._child import Handle
from ._cluster import Cluster, new_handle
from ._matrix import accuracy
from ._remote import Remote


class Fit(NamedTuple):
    """The likeliest kernel that was found. It can be given wherever a `GaussianProcess` takes a model."""

    model: str
    nugget: float
    length: float | Array
    """1, unless the start had a length for each coordinate. The other numbers are in the model."""
    noise: ArrayLike | None
    log_likelihood: float
    converged: bool


class Prediction(NamedTuple):
    """The distribution of the process at each target. The variance is without the noise."""

    mean: Array
    variance: Array


class Posterior(Remote):
    """A process that has seen the data, from `GaussianProcess.condition`. It holds their covariance's factors."""

    def __init__(self, handle: Handle) -> None:
        self._handle = handle

    def predict(self, targets: ArrayLike) -> Prediction:
        """Predict at targets, which are given as the points were."""
        mean, variance = self._handle.call("gp.predict", targets=coordinates(targets, "targets")).arrays
        return Prediction(mean[:, 0], variance[:, 0])


class GaussianProcess(Remote):
    """Observations ``values = mean + f(points) + noise``, which can be held against any number of kernels.

    Each method takes the covariance of f as `from_kernel` does, where `nugget` and `noise` are the noise's variance.
    `mean` is a number, or "average" for that of the values. `tol`, `cluster` and `leaf` are as for `from_dense`.
    """

    def __init__(self, points: ArrayLike, values: ArrayLike, *, mean: float | str = 0, tol: float | None = None,
                 cluster: Cluster | None = None, leaf: int | None = None) -> None:
        self._handle = new_handle(cluster)
        y = real(values, "values", [1])
        if isinstance(mean, str):
            choice("mean", mean, ["average"])
            mean = float(y.sum(dtype=float)) / max(len(y), 1)
        body = {"points": coordinates(points, "points"), "values": y, "mean": number(mean, "mean"),
                "cluster": self._handle.cluster, "leaf": operator.index(leaf or 0), **accuracy(tol)}
        self._handle.child.call("gp", body, made=self._handle)

    def log_likelihood(self, model: str | Fit, *, nugget: float = 0, length: ArrayLike = 1, scale: float = 1,
                       noise: ArrayLike | None = None) -> float:
        """Return the logarithm of the values' probability density."""
        return self._handle.call("gp.likelihood", **_kernel(model, nugget, length, scale, noise)).arrays[0].item()

    def fit(self, model: str | Fit, *, nugget: float = 0, length: ArrayLike = 1, scale: float = 1,
            noise: ArrayLike | None = None) -> Fit:
        """Maximise the likelihood over the model's numbers and the nugget. The maximum is one near the start."""
        start = _kernel(model, nugget, length, scale, noise)
        best = self._handle.call("gp.fit", **start).body
        return Fit(best["model"], float(best["nugget"]), np.array(best["lengths"], float) if best["lengths"] else 1.0,
                   start["noise"], float(best["log_likelihood"]), best["converged"])

    def condition(self, model: str | Fit, *, nugget: float = 0, length: ArrayLike = 1, scale: float = 1,
                  noise: ArrayLike | None = None) -> Posterior:
        """Build and factor the covariance once, for any number of predictions."""
        return Posterior(self._handle.make("gp.condition", **_kernel(model, nugget, length, scale, noise))[0])

    def predict(self, model: str | Fit, targets: ArrayLike, *, nugget: float = 0, length: ArrayLike = 1,
                scale: float = 1, noise: ArrayLike | None = None) -> Prediction:
        """Condition on the data, and predict once."""
        with self.condition(model, nugget=nugget, length=length, scale=scale, noise=noise) as posterior:
            return posterior.predict(targets)


def _kernel(model: str | Fit, nugget: float, length: ArrayLike, scale: float,
            noise: ArrayLike | None) -> dict[str, Any]:
    if not isinstance(model, Fit):
        return kernel(model, nugget, length, scale, noise)
    if nugget != 0 or np.any(np.asarray(length) != 1) or scale != 1 or noise is not None:
        raise TypeError("a Fit is a whole kernel; to change a part, give fit.model and the keywords")
    return kernel(model.model, model.nugget, model.length, 1, model.noise)
