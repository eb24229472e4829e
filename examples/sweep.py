"""A sweep over a parameter, on a Dask cluster. Any `concurrent.futures` executor would do.

For each damping, it finds the largest disc on which `x^2 + y^2` falls along the flow. Give the
address of a scheduler whose workers have polyqent-smt installed, or none for a local cluster.
"""

import sys
from concurrent.futures import Executor

from distributed import Client, LocalCluster
from sympy import symbols

from polyqent_smt import Problem, forall, implies, lie_derivative

DAMPINGS = (0.25, 0.5, 1, 2)
x, y, rho = symbols("x y rho")


def attraction(damping: float) -> Problem:
    flow = {x: y - damping * x + x**3, y: -x - damping * y + y**3}
    r2 = x**2 + y**2
    falls = implies([r2 > 0, r2 < rho], lie_derivative(r2, flow) < 0)
    return Problem(forall([x, y], falls), maximize=rho, timeout=60)


def sweep(executor: Executor) -> None:
    results = executor.map(Problem.solve, [attraction(it) for it in DAMPINGS])
    for damping, result in zip(DAMPINGS, results):
        print(f"damping {damping}: rho = {float(result[rho]):.3f}, proved: {result.verify()}")


def local_cluster() -> LocalCluster:
    return LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None)


if __name__ == "__main__":
    with Client(sys.argv[1] if len(sys.argv) > 1 else local_cluster()) as client:
        sweep(client.get_executor())
