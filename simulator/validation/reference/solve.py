"""`solve_reference`: build the per-unit model for one window and solve it."""

import math
import time
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pyomo.environ as pyo
from pyomo.contrib.solver.common.factory import SolverFactory
from pyomo.contrib.solver.common.results import TerminationCondition

from simulator.errors import RunError
from simulator.hydro.state import State
from simulator.hydro.system import System
from simulator.planning.terminal import Terminal
from simulator.scenario.conditions import Conditions
from simulator.validation.reference import commitment, linearisation, nonlinear, operation, water_rules
from simulator.validation.reference.case import GEN, MODES, PUMP, Case, Model, Options

OPERATION = (
    operation.variables,
    operation.objective,
    operation.demand,
    operation.exclusivity,
    operation.water_balance,
    operation.terminal_volume,
    commitment.outages,
    commitment.unit_order,
    water_rules.overflow,
    water_rules.required_flows,
    commitment.starts_and_stops,
    commitment.late_starts,
    commitment.changeover,
    water_rules.terminal_rule,
)
CURVES = {
    "free_weights": (linearisation.head_levels, linearisation.all_breakpoints),
    "on_curve": (
        linearisation.head_levels,
        linearisation.one_side_of_an_edge,
        linearisation.all_breakpoints,
        linearisation.neighbours_only,
    ),
    "triangles": (linearisation.head_levels, linearisation.nine_breakpoints),
    "nonlinear": (nonlinear.power_relations, nonlinear.continuous_head),
}

Status = Literal["optimal", "time limit", "infeasible"]
STATUS: dict[TerminationCondition, Status] = {
    TerminationCondition.convergenceCriteriaSatisfied: "optimal",
    TerminationCondition.maxTimeLimit: "time limit",
    TerminationCondition.provenInfeasible: "infeasible",
    TerminationCondition.infeasibleOrUnbounded: "infeasible",
}


@dataclass(frozen=True, eq=False)
class Dispatch:
    """Time is every array's first axis; the second is the unit, or for the last two the reservoir."""

    mode: np.ndarray
    generation_mw: np.ndarray
    pumping_mw: np.ndarray
    discharge_m3s: np.ndarray
    pump_flow_m3s: np.ndarray
    head_m: np.ndarray
    volume_hm3: np.ndarray
    spill_m3s: np.ndarray


@dataclass(frozen=True, eq=False)
class Outcome:
    status: Status
    profit: float
    """As `Plan.objective`. NaN without a schedule."""
    bound: float
    schedule: Dispatch | None
    constraints: int
    variables: int
    binaries: int
    build_seconds: float
    solve_seconds: float
    """Handing the model to the solver included."""


def solve_reference(
    system: System,
    state: State,
    forecast: Conditions,
    gap: float = 0.0005,
    time_limit_seconds: float = 600.0,
    options: Options | None = None,
    terminal: Terminal | None = None,
) -> Outcome:
    """Every requirement is hard: where `plan` would record a shortfall, this is infeasible."""
    if system.reserves is not None or forecast.contract_price is not None:
        raise ValueError("the reference model has neither reserves nor contracts")
    case = Case(system, state, forecast, options or Options(), terminal)
    began = time.perf_counter()
    model = pyo.ConcreteModel()
    for add in (*OPERATION, *CURVES[case.options.curves]):
        add(model, case)
    built = time.perf_counter()
    solver = SolverFactory("scip_direct" if case.options.curves == "nonlinear" else "highs")
    results = solver.solve(
        model,
        rel_gap=gap,
        time_limit=time_limit_seconds,
        threads=1,
        load_solutions=False,
        raise_exception_on_nonoptimal_result=False,
    )
    if results.termination_condition not in STATUS:
        # HiGHS swallows Ctrl-C and reports it as an error like any other.
        raise RunError(
            f"the solver was interrupted or failed (“{results.termination_condition.name}”). "
            "Run it again; if it was not interrupted, upgrade the solver."
        )
    status = STATUS[results.termination_condition]
    is_solved = status != "infeasible" and results.incumbent_objective is not None
    if is_solved:
        results.solution_loader.load_vars()
    solved = time.perf_counter()
    return Outcome(
        status=status,
        profit=results.incumbent_objective if is_solved else math.nan,
        bound=math.nan if results.objective_bound is None else results.objective_bound,
        schedule=_dispatch(model) if is_solved else None,
        constraints=model.nconstraints(),
        variables=model.nvariables(),
        binaries=sum(variable.is_integer() for variable in model.component_data_objects(pyo.Var)),
        build_seconds=built - began,
        solve_seconds=solved - built,
    )


def _dispatch(m: Model) -> Dispatch:
    def table(variable: Model, columns: Model, *first: int) -> np.ndarray:
        return np.array([[variable[*first, column, t].value or 0.0 for column in columns] for t in m.T])

    # Clearing the solver's rounding lets an idle unit be told by its zeros.
    is_on = {mode: table(m.theta, m.S, mode).round().astype(int) for mode in MODES}
    return Dispatch(
        mode=is_on[GEN] - is_on[PUMP],
        generation_mw=is_on[GEN] * table(m.power_mw, m.S, GEN),
        pumping_mw=is_on[PUMP] * table(m.power_mw, m.S, PUMP),
        discharge_m3s=is_on[GEN] * table(m.flow_m3s, m.S, GEN),
        pump_flow_m3s=is_on[PUMP] * table(m.flow_m3s, m.S, PUMP),
        head_m=table(m.head_m, m.S),
        volume_hm3=table(m.volume_hm3, m.R),
        spill_m3s=table(m.spill_m3s, m.R),
    )
