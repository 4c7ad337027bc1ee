"""Simulations and steady states, against dense steps and SciPy's integrator."""

import numpy as np
import pytest
from scipy import sparse
from scipy.integrate import solve_ivp

import tqs
from kit import assert_close, chain

W = np.array([[0, 2, 0], [2, 0, 1], [0, 1, 0.0]])
CAPACITY, LEAK = np.array([1, 2, 3.0]), np.array([0, 0, 0.5])
A = W - np.diag(W.sum(axis=0) + LEAK)


@pytest.fixture
def graph():
    nx = pytest.importorskip("networkx")
    g = nx.from_numpy_array(W)
    g.add_nodes_from((k, {"capacity": CAPACITY[k], "leak": LEAK[k]}) for k in g)
    return g


@pytest.fixture
def files(tmp_path):
    (tmp_path / "edges.csv").write_text("from,to,weight\n0,1,2\n1,2,1\n")
    (tmp_path / "nodes.csv").write_text("node,capacity,leak\n1,2,0\n2,3,0.5\n")
    return {"system": tmp_path / "edges.csv", "nodes": tmp_path / "nodes.csv"}


@pytest.fixture(params=["graph", "files", "sparse", "matrix"])
def linear(request):
    if request.param == "sparse":
        return {"system": sparse.csr_matrix(A), "mass": CAPACITY}
    if request.param == "matrix":
        return {"system": tqs.from_dense(A), "mass": tqs.from_dense(np.diag(CAPACITY), leaf=1)}
    found = request.getfixturevalue(request.param)
    return {"system": found} if request.param == "graph" else found


def test_backward_euler(linear):
    run = tqs.simulate(**linear, dt=0.1, steps=6, every=2, x0={1: 4}, inject={0: 1}, probes=[2, 0],
                       inputs=([0, 1], {2: [0, 10]}))
    states = [np.array([0, 4, 0])]
    for step in range(1, 7):
        states.append(np.linalg.solve(np.diag(CAPACITY) - 0.1 * A, CAPACITY * states[-1] + [0.1, 0, 0.1 * step]))
    assert run.nodes == ["2", "0"]
    assert_close(run.t, [0, 0.2, 0.4, 0.6])
    assert_close(run.x, np.array(states)[::2, [2, 0]])


def test_steady_states(linear):
    x, nodes = tqs.steady(**linear, inject={0: 1})
    assert nodes == ["0", "1", "2"]
    assert_close(x, np.linalg.solve(A, [-1, 0, 0]))
    held = tqs.steady(**linear, hold={0: 5}).x
    assert_close(held, [5, *np.linalg.solve(A[1:, 1:], -5 * A[1:, 0])])
    assert_close(tqs.simulate(**linear, hold={0: 5}, dt=1, steps=300, method="cn").x[-1], held)


@pytest.mark.parametrize("kind", ["graph", "files", "sparse"])
def test_equations(kind, request):
    system = {"system": sparse.csr_matrix(W)} if kind == "sparse" else request.getfixturevalue(kind)
    text = "beta = 9\ni' = beta*s*W(i) - gamma*i\ns' = -beta*s*W(i)\ns(0) = 1"
    gamma = np.array([0.1, 0.2, 0.3])
    run = tqs.simulate(**(system if kind != "graph" else {"system": system}), dt=0.5, steps=4, x0=[0.1, 0, 0],
                       equations=text.replace("W", "A") if kind == "sparse" else text, set={"beta": 0.7},
                       values={"gamma": gamma}, record=["i", "s"], rtol=1e-9)

    def rates(t, y):
        caught = 0.7 * y[3:] * (W @ y[:3])
        return np.concatenate([caught - gamma * y[:3], -caught])

    want = solve_ivp(rates, (0, 2), [0.1, 0, 0, 1, 1, 1], t_eval=run.t, rtol=1e-11, atol=1e-13).y
    assert_close(run.x, [want[:3].T, want[3:].T], 1e-6)


def test_equations_see_a_graphs_laplacian_and_attributes(graph, tmp_path):
    (tmp_path / "heat.txt").write_text("x' = (u - L(x) - leak*x)/capacity\n")
    run = {"dt": 0.1, "steps": 5, "inject": {0: 1}, "method": "be"}
    assert_close(tqs.simulate(graph, equations=tmp_path / "heat.txt", **run).x, tqs.simulate(graph, **run).x)


def test_a_cell_spikes(tmp_path):
    (tmp_path / "cell.swc").write_text("1 1 0 0 0 10 -1\n2 3 30 0 0 1 1\n3 3 60 0 0 1 2\n")
    run = tqs.simulate(tmp_path / "cell.swc", equations="hh", inject={1: 0.5}, probes=[1], dt=0.025, steps=400)
    assert run.x.min() < -60 and run.x.max() > 20


def test_a_matrix_outlives_its_simulations():
    a = tqs.from_sparse(-chain(5))
    for equations in None, "x' = A(x)":
        tqs.simulate(a, equations=equations, dt=1, steps=1)
        assert_close(a.toarray(), -chain(5).toarray())
