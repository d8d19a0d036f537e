"""`pshp export --bids`."""

import pandas as pd

from tests.support import TINY


def test_bids_have_a_row_for_each_product(cli):
    assert cli("run", TINY, "--days", 1, "-o", "run.nc").status == 0
    assert cli("export", "run.nc", "--bids", "-o", "bids.csv").status == 0
    assert len(pd.read_csv("bids.csv")) == 24
    refused = cli("export", "run.nc", "--bids", "--variable", "price", "-o", "bids.csv")
    assert refused.status == 2 and "Give one of them" in refused.err
