"""Matrix equations in SciPy, with Q = I. The inputs are A's rows, columns and values, and G's diagonal."""

import numpy as np
from scipy.linalg import solve_continuous_are, solve_continuous_lyapunov
from scipy.sparse import coo_matrix

from serve import receive, serve

rows, cols, entries, driven = receive().astype(int), receive().astype(int), receive(), receive()
a = coo_matrix((entries, (rows, cols))).toarray()
q = np.eye(len(driven))
# G = B·Bᵀ, with a column of B for each driven node only.
b = np.diag(np.sqrt(driven))[:, driven > 0]
r = np.eye(b.shape[1])

serve(
    lyap=(lambda: solve_continuous_lyapunov(a, -q), np.ravel),
    care=(lambda: solve_continuous_are(a, b, q, r), np.ravel),
)
