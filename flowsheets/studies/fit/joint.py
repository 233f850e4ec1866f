"""All the runs in one Pyomo model, joined by the parameters that they share."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np
from pyomo.core import Block, ConcreteModel, Constraint, Objective, Param, Var

from traywise.flowsheets.solve.driver import OPTIMISING_ITERATIONS, Solution
from traywise.flowsheets.studies.fit.plan import FitPlan, named
from traywise.models.core.errors import SolveFailed
from traywise.solvers import ipopt
from traywise.solvers.backends import Choice
from traywise.solvers.problem import Problem
from traywise.solvers.sensitivity import derivatives
from traywise.solvers.system import System


@dataclass
class Prediction:
    """Every run, solved on its own and audited. The points go run by run."""

    shares: np.ndarray
    """Where each parameter is in its range, from 0 to 1."""
    fitted: np.ndarray
    slopes: np.ndarray
    """d fitted / d shares."""
    solutions: list[Solution]


class Joint:
    def __init__(self, plan: FitPlan, backend: Choice) -> None:
        self.plan, self.backend, self.iterations = plan, backend, 0
        self.low, self.high = np.array([(p.low, p.high) for p in plan.parameters]).T
        self.span = self.high - self.low
        self.plants = [run.workspace.plant() for run in plan.runs]
        self.variables = [[p.varied.variable(plant) for p in plan.parameters] for plant in self.plants]
        self.model = model = ConcreteModel("fit")
        model.share, model.run = Var(range(len(self.span))), Block(range(len(plan.runs)))
        self.weights, squares = [], []
        for run, plant, variables, block in zip(
            plan.runs, self.plants, self.variables, model.run.values(), strict=True
        ):
            quantities = {i: plant.quantity(plan.measured[i].path) for i in run.readings}
            plant.model.measured = Block()
            plant.model.measured.output = Objective(list(quantities), rule=quantities)
            plant.model.measured.output.deactivate()
            block.link = Constraint(
                range(len(variables)),
                rule={
                    k: (variable - self.low[k]) / self.span[k] == model.share[k]
                    for k, variable in enumerate(variables)
                },
            )
            block.weight = Param(list(quantities), mutable=True, initialize=1.0)
            self.weights += block.weight.values()
            squares += [(block.weight[i] * (q - run.readings[i])) ** 2 for i, q in quantities.items()]
        # The objective is scaled by its slope at the start. This term keeps that from being zero.
        model.anchor = Var(initialize=0.0)
        model.anchored = Constraint(expr=model.anchor == 0)
        model.chi_square = Objective(expr=sum(squares) + model.anchor)
        self._system: System | None = None

    def values(self, shares: np.ndarray) -> np.ndarray:
        """The parameters in SI. The clip takes off rounding errors."""
        return np.clip(self.low + shares * self.span, self.low, self.high)

    def predict(self, shares: np.ndarray, when: str) -> Prediction:
        fitted, slopes, solutions = [], [], []
        for run, plant, variables in zip(self.plan.runs, self.plants, self.variables, strict=True):
            with named(f"{run.place}, {when}"):
                for parameter, value in zip(self.plan.parameters, self.values(shares), strict=True):
                    parameter.varied.put(run.workspace, value)
                solutions.append(run.workspace.solve(self.backend))
                assert run.workspace.built is plant
                outputs = list(plant.model.measured.output.values())
                fitted += [output() for output in outputs]
                slopes.append(derivatives(plant.problem(), outputs, variables) * self.span)
                if not np.isfinite(slopes[-1]).all():
                    raise SolveFailed("the solution is singular, so it has no derivatives.")
            self.iterations += solutions[-1].iterations
        return Prediction(shares, np.array(fitted, dtype=float), np.vstack(slopes), solutions)

    def improve(self, now: Prediction, deviations: np.ndarray, reach: float) -> Prediction | None:
        """The least chi-square within `reach` of `now`, or None if IPOPT ends where a run has no solution."""
        for weight, deviation in zip(self.weights, deviations, strict=True):
            weight.set_value(1 / deviation)
        for variable, share in zip(self.model.share.values(), now.shares, strict=True):
            variable.bounds = max(share - reach, 0.0), min(share + reach, 1.0)
            variable.set_value(share, True)
        with self._joined() as problem:
            outcome = ipopt.solve(problem, problem.start(), self.backend, OPTIMISING_ITERATIONS)
            self.iterations += outcome.iterations
            if not problem.violations(outcome.x).max() < 1e-4:
                return None
            problem.store(outcome.x)
        shares = np.clip([variable.value for variable in self.model.share.values()], 0, 1)
        return self.predict(shares, "at a trial estimate")

    @contextmanager
    def _joined(self) -> Iterator[Problem]:
        """Outside it, each run is a square model of its own."""
        shared = [variable for variables in self.variables for variable in variables]
        for block, plant in zip(self.model.run.values(), self.plants, strict=True):
            block.plant = plant.model
        for variable in shared:
            variable.fixed = False
        try:
            self._system = self._system or System(self.model)
            yield Problem(self._system)
        finally:
            for variable in shared:
                variable.fixed = True
            for block, plant in zip(self.model.run.values(), self.plants, strict=True):
                block.del_component(plant.model)
