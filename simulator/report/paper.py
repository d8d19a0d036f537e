"""The paper's case beside its published figures: what `pshp reproduce` prints and draws."""

from collections.abc import Iterator

import numpy as np

from simulator.report import style
from simulator.report.blocks import Chart, Page, PageTable, Section
from simulator.report.words import MISSING, fixed
from simulator.validation.paper import published
from simulator.validation.paper.accuracy import EFFICIENCY, errors, net_mw, nonlinear_net_mw
from simulator.validation.paper.published import PublishedModel, PublishedPlant
from simulator.validation.paper.readings import AS_REPORTED, READINGS, Reading
from simulator.validation.paper.reproduce import GAP, NINE_POINT, NONLINEAR, PlantResult, Reproduction
from simulator.validation.reference.solve import Outcome

Pairs = list[tuple[PublishedPlant, PlantResult]]
"""For each plant: what the paper gives, and what was found here."""
MODELS = {AS_REPORTED: "Full", NINE_POINT: "Nine-point", NONLINEAR: "Nonlinear"}


def paper_page(reproduction: Reproduction) -> Page:
    pairs = [(published.PLANTS[name], result) for name, result in reproduction.plants.items()]
    comparison = (
        "Under the last reading. Full uses every breakpoint, Nine-point three heads by three loads. "
        f"(3) and (4) use an efficiency of {EFFICIENCY:.0%}, which the paper implies but does not state."
    )
    power = [_power_chart(*pair) for pair in pairs]
    flows = [_flow_chart(*pair) for pair in pairs]
    return Page(
        title="Alvarez (2020), solved again",
        lead=[sentence for pair in pairs for sentence in _findings(*pair)],
        warnings=reproduction.warnings,
        sections=[
            Section("Profit", "", [_profits(pairs)]),
            Section(
                "The models of section 4.2",
                comparison,
                [*power, *flows, _totals(pairs), _hourly_errors(pairs), _mean_errors(pairs), _sizes(pairs)],
            ),
        ],
    )


def _difference(profit: float, paper: PublishedPlant) -> str:
    share = profit / paper.profit - 1
    plus = "+" if share > 0 else ""
    return f"{plus}{fixed(100 * share, 1)}%"


def _findings(paper: PublishedPlant, result: PlantResult) -> Iterator[str]:
    profits = [result.outcomes[reading].profit for reading in READINGS]
    nearest = min(profits, key=lambda profit: abs(profit - paper.profit))
    if abs(nearest / paper.profit - 1) <= published.GAP:
        verdict, side = "is matched only roughly", "within"
    else:
        verdict, side = "does not match any reading", "outside"
    yield (
        f"{paper.title}: the published profit of {fixed(paper.profit)} USD {verdict}: the nearest gives "
        f"{fixed(nearest)} ({_difference(nearest, paper)}), {side} the {published.GAP:.0%} gap that the "
        "paper's section 5 states."
    )
    net_m3s_hours = paper.full.discharged_m3s_hours - paper.full.pumped_m3s_hours
    if net_m3s_hours > result.most_net_discharge_m3s_hours:
        yield (
            f"{paper.title}: the published flows cannot come from the printed data: they take a net "
            f"{fixed(net_m3s_hours)} m³/s·h from the upper reservoir, where Table 3 and (11) allow "
            f"{fixed(result.most_net_discharge_m3s_hours)}."
        )


def _profits(pairs: Pairs) -> PageTable:
    header = ["Reading"]
    rows = [["pshp's planner"], *([reading.label] for reading in READINGS)]
    published_row = ["Published"]
    for paper, result in pairs:
        header += [paper.title, "vs paper"]
        profits = [result.planner_profit, *(result.outcomes[reading].profit for reading in READINGS)]
        for row, profit in zip(rows, profits, strict=True):
            row += [fixed(profit, 2), _difference(profit, paper)]
        published_row += [fixed(paper.profit), ""]
    caption = (
        f"Each is proven to {GAP:.4%}. The first row is the compact model of pshp run; the second "
        "states the same problem unit by unit. As printed, (11) never repays the water of hour 1, and "
        "free weights let a unit run below its curve. The last two readings follow the volumes that "
        "the paper reports."
    )
    return PageTable(header, [*rows, published_row], "Profit of the day (USD)", caption)


def _linear(paper: PublishedPlant) -> tuple[tuple[Reading, PublishedModel], ...]:
    return (AS_REPORTED, paper.full), (NINE_POINT, paper.nine_point)


def _totals(pairs: Pairs) -> PageTable:
    rows = []
    for paper, result in pairs:
        for reading, printed in _linear(paper):
            day = result.schedule(reading)
            # The paper gives the energies of the full model only.
            is_full = printed is paper.full
            energies_mwh = (paper.generation_mwh, paper.pumping_mwh) if is_full else (None, None)
            theirs = (*energies_mwh, printed.discharged_m3s_hours, printed.pumped_m3s_hours)
            ours = (day.generation_mw, day.pumping_mw, day.discharge_m3s, day.pump_flow_m3s)
            cells = [
                f"{fixed(hourly.sum())} ({fixed(total)})" for hourly, total in zip(ours, theirs, strict=True)
            ]
            rows.append([paper.title, MODELS[reading], *cells])
    header = ["Plant", "Model", "Generated (MWh)", "Pumped (MWh)", "Down (m³/s·h)", "Up (m³/s·h)"]
    caption = (
        "Published figures in brackets. They do not match, because the published schedules are not "
        "the optima of this reading."
    )
    return PageTable(header, rows, "Energy, and the flow totals of Fig. 9", caption, text_columns=2)


def _hourly_errors(pairs: Pairs) -> PageTable:
    header, columns = ["Hour"], []
    for paper, result in pairs:
        for reading, printed in _linear(paper):
            ours = errors(result.schedule(reading), result.schedule(AS_REPORTED)).as_in_paper_percent
            header.append(f"{paper.title}, {MODELS[reading].lower()}")
            columns.append([(error, printed.error_percent.get(hour)) for hour, error in enumerate(ours, 1)])

    def cell(ours: float, theirs: float | None) -> str:
        in_brackets = f"({fixed(theirs, 2)})"
        return f"{fixed(ours, 2)} {in_brackets:>7}"

    rows = []
    for hour, errors_percent in enumerate(zip(*columns, strict=True), 1):
        is_idle = all(theirs is None and not np.isfinite(ours) for ours, theirs in errors_percent)
        if not is_idle:
            rows.append([str(hour), *(cell(ours, theirs) for ours, theirs in errors_percent)])
    caption = (
        "Table 6 in brackets. As in the paper, both models are held against (3) and (4) at the full model's "
        f"flows, so a different schedule counts as an error; {MISSING} marks an idle hour. The paper's "
        f"29.11% for Río Grande's pumps is about 1/{EFFICIENCY}² − 1, as if it multiplied by the efficiency "
        "where (4) divides. The errors for Los Reyunos are large because Table 2 gives more power than its "
        "water holds, and its pump point takes twice what (4) needs."
    )
    return PageTable(header, rows, "Error (27) by hour (%)", caption)


def _mean_errors(pairs: Pairs) -> PageTable:
    rows = []
    for paper, result in pairs:
        for reading, printed in _linear(paper):
            ours = errors(result.schedule(reading), result.schedule(AS_REPORTED))
            columns = (list(printed.error_percent.values()), ours.as_in_paper_percent, ours.own_percent)
            means = [fixed(float(np.nanmean(by_hour)), 2) for by_hour in columns]
            rows.append([paper.title, MODELS[reading], *means])
    header = ["Plant", "Model", "Published", "At the full model's flows", "At its own flows"]
    caption = "Only the last column leaves out the difference between the two schedules."
    return PageTable(header, rows, "Mean error (27) over the running hours (%)", caption, text_columns=2)


def _status(outcome: Outcome) -> str:
    if outcome.schedule is None:
        return f"no schedule ({outcome.status})"
    return f"gap {fixed(100 * (outcome.bound / outcome.profit - 1), 2)}%"


def _sizes(pairs: Pairs) -> PageTable:
    rows = [
        [
            paper.title,
            name,
            _status(outcome),
            fixed(outcome.profit, 2),
            *map(fixed, (outcome.constraints, outcome.variables, outcome.binaries)),
            fixed(outcome.build_seconds + outcome.solve_seconds, 1),
        ]
        for paper, result in pairs
        for reading, name in MODELS.items()
        if (outcome := result.outcomes.get(reading))
    ]
    sizes = (published.CONSTRAINTS, published.VARIABLES, published.BINARIES)
    rows.append(["Both, published", "Full", "", "", *map(fixed, sizes), fixed(published.SECONDS, 1)])
    nonlinear = (
        "Nonlinear is (1)-(11) on SCIP, with a head that is linear in the volume difference. Its flows "
        "follow from (3) and (4), not from Table 2. The paper found no feasible point in an hour."
        if NONLINEAR in pairs[0][1].outcomes
        else "The nonlinear model (1)-(11) was not tried. It needs SCIP: install pshp's extra “nonlinear”."
    )
    header = ["Plant", "Model", "Outcome", "Profit (USD)", "Constraints", "Variables", "Binaries", "Seconds"]
    caption = f"Seconds to build and solve, on one thread of this machine; the paper used CPLEX. {nonlinear}"
    return PageTable(header, rows, "Model sizes and times", caption, text_columns=3)


def _hourly_chart(title: str, y_title: str, caption: str, series: dict[str, np.ndarray]) -> Chart:
    figure = style.figure("Hour", y_title, hovermode="x unified", xaxis_dtick=2, yaxis_hoverformat=",.1f")
    for index, (name, values) in enumerate(series.items()):
        # Dashes keep a line in sight where the models agree.
        line = style.line(index) | {"shape": "hvh", "dash": style.DASHES[index]}
        figure.add_scatter(x=np.arange(len(values)) + 1, y=values, name=name, mode="lines", line=line)
    return Chart(figure, title, caption, is_narrow=True)


def _power_chart(paper: PublishedPlant, result: PlantResult) -> Chart:
    series = {MODELS[reading]: net_mw(result.schedule(reading)) for reading, _ in _linear(paper)}
    series["(3) and (4) at the full model's flows"] = nonlinear_net_mw(result.schedule(AS_REPORTED))
    return _hourly_chart(f"{paper.title}: power (Fig. 8)", "Power (MW)", "Pumping is negative.", series)


def _flow_chart(paper: PublishedPlant, result: PlantResult) -> Chart:
    days = {MODELS[reading]: result.schedule(reading) for reading, _ in _linear(paper)}
    series = {name: (day.pump_flow_m3s - day.discharge_m3s).sum(axis=1) for name, day in days.items()}
    caption = "Discharge is negative, as in the paper."
    return _hourly_chart(f"{paper.title}: flow (Fig. 9)", "Flow upwards (m³/s)", caption, series)
