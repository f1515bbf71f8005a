"""Solve a problem file over all its cells with CVXPY and Clarabel.

Prints the seconds taken and the objective.
"""

import importlib
import json
import sys
import time
from pathlib import Path
from typing import Any

import numpy as np

# Neither has complete type annotations.
cp: Any = importlib.import_module("cvxpy")
sparse: Any = importlib.import_module("scipy.sparse")


def incidence(problem: dict[str, Any]) -> Any:
    """Return inflow minus outflow, as a matrix of links by road nodes."""
    matrix = sparse.lil_array((len(problem["links"]), problem["nodes"]))
    for link, (tail, head, _) in enumerate(problem["links"]):
        matrix[link, head] += 1
        matrix[link, tail] -= 1
    roads = np.setdiff1d(np.arange(problem["nodes"]), problem["scanners"])
    return matrix.tocsc()[:, roads]


def differences(problem: dict[str, Any]) -> Any:
    """Return a row of weighted differences for every two pairs that f_TV ties."""
    n = len(problem["scanners"])
    weights: dict[tuple[int, int], float] = {}
    for first, second, weight in problem["similar"]:
        a, b = sorted((first, second))
        for k in set(range(n)) - {a, b}:
            for tie in (a * n + k, b * n + k), (k * n + a, k * n + b):
                weights[tie] = weights.get(tie, 0) + weight
    matrix = sparse.lil_array((len(weights) + 1, n * n))
    for row, ((a, b), weight) in enumerate(weights.items()):
        matrix[row, a], matrix[row, b] = weight, -weight
    return matrix.tocsr()


def solve(problem: dict[str, Any]) -> float:
    n, w = len(problem["scanners"]), problem["weights"]
    sample = np.zeros((n * n, len(problem["links"])))
    for origin, destination, vehicles, links in problem["trajectories"]:
        np.add.at(sample[origin * n + destination], links, vehicles)
    counted = [link for link, _ in problem["counts"]]
    counts = np.array([count for _, count in problem["counts"]])
    eta = sample[:, counted].sum() / counts.sum()
    seen = sample.nonzero()
    b = sample[seen]

    q, u = cp.Variable(sample.shape), cp.Variable(len(counted), nonneg=True)
    constant = (b * np.log(b / eta) - b).sum()
    objective = (
        w["tc"] * cp.sum_squares(counts - cp.sum(q, axis=0)[counted] - u)
        + w["p"] * (eta * (cp.sum(q) + cp.sum(u)) - b @ cp.log(q[seen]) + constant)
        + w["k"] * cp.sum_squares(q @ incidence(problem))
        + w["tv"] * cp.sum(cp.abs(differences(problem) @ q))
    )
    model = cp.Problem(cp.Minimize(objective), [q >= sample])
    return float(model.solve(solver="CLARABEL", tol_gap_rel=1e-4))


if __name__ == "__main__":
    began = time.perf_counter()
    value = solve(json.loads(Path(sys.argv[1]).read_text()))
    print(time.perf_counter() - began, value)
