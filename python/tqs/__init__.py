"""Tree quasi-separable matrices: products, solves and more in linear time, on this machine or a cluster.

    a = tqs.from_kernel("exp", points, nugget=1)
    x = a.factor().solve(b)
    y = a @ x

The matrices live in one child process, tqs-coord, which starts at the first use and ends with this one.
"""

from ._build import from_dense, from_kernel, from_products, from_sparse
from ._cluster import Cluster, connect
from ._errors import AccuracyWarning, ChildError, MissingFileError
from ._factors import Factors
from ._files import open
from ._functions import care, eigs, lyap
from ._gp import Fit, GaussianProcess, Posterior, Prediction
from ._matrix import Eigenpairs, Matrix
from ._operator import SignAndLog
from ._simulate import Simulation, SteadyState, simulate, steady

__all__ = [
    "AccuracyWarning", "ChildError", "Cluster", "Eigenpairs", "Factors", "Fit", "GaussianProcess", "Matrix",
    "MissingFileError", "Posterior", "Prediction", "SignAndLog", "Simulation", "SteadyState", "care", "connect", "eigs",
    "from_dense", "from_kernel", "from_products", "from_sparse", "lyap", "open", "simulate", "steady",
]
