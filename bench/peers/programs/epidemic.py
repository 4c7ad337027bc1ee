"""An SIR epidemic on a graph, by SciPy's solve_ivp with a CSR product.

The inputs are the adjacency's rows, columns and values, the share of each node that is infected at first,
(beta, gamma, rtol, atol), and the times at which to give the state.
"""

import numpy as np
from numpy.typing import NDArray
from scipy.integrate import solve_ivp
from scipy.sparse import csr_matrix

from serve import receive, serve

rows, cols, values, seeds = receive().astype(np.int32), receive().astype(np.int32), receive(), receive()
beta, gamma, rtol, atol = receive()
times = receive()
n = seeds.size


def make_matrix() -> csr_matrix:
    return csr_matrix((values, (rows, cols)), shape=(n, n))


w = make_matrix()


def rates(_: float, state: NDArray[np.float64]) -> NDArray[np.float64]:
    # All in place, which is NumPy's quickest.
    result = np.empty(2 * n)
    di, ds = result[:n], result[n:]
    np.multiply(state[n:], w @ state[:n], out=ds)
    ds *= -beta
    np.multiply(state[:n], -gamma, out=di)
    di -= ds
    return result


def integrate() -> NDArray[np.float64]:
    start = np.concatenate([seeds, 1 - seeds])
    solution = solve_ivp(rates, (0, times[-1]), start, "RK45", t_eval=times, rtol=rtol, atol=atol)
    if not solution.success:
        raise ArithmeticError(solution.message)
    return solution.y


serve(matrix=(make_matrix, lambda _: []), integrate=(integrate, np.transpose))
