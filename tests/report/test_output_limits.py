"""The page shows how a plant's ramp, grid connection, short circuit and stop costs bore on it."""

from simulator.report.blocks import PageTable
from simulator.report.run.page import run_page
from tests.engine.hand import market, plant, unit, water_at
from tests.report.test_run_figures import blocks_of
from tests.support import profile, run_audited


def test_the_hours_at_each_limit_and_the_stops():
    """The net output is −80 at 03:00, with a turbine at 45, and 80, 170, 80 around 10:00."""
    limits = plant(ramp_mw_per_hour=90, max_generation_mw=170, max_pumping_mw=80, short_circuit=True)
    day = water_at(50) | market(price=profile(45, {3: 0, 10: 100})) | unit(count=2, stop_cost=1)
    page = run_page(run_audited(day | limits))
    units, hours = (block for block in blocks_of(page, "Units") if isinstance(block, PageTable))
    assert (units.header[-1], units.total[-1]) == ("Stops", "4")
    assert dict(hours.rows) == {
        "Grid limit, generating": "1",
        "Grid limit, pumping": "1",
        "Ramp of 90 MW/h": "2",
        "Beyond the ramp, by a trip or a shortfall": "0",
        "Hydraulic short circuit": "1",
    }
