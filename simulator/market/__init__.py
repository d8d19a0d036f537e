"""The market: forecasts, the day-ahead bid and its clearing, intraday trade, and settlement.

A `Bid` is all that is known of one day's trade. Start at `bidding.py`, which makes it. `clearing.py` says
what it sells, `intraday.py` and `replanning.py` each return a later state of it, and `settlement.py` pays.

A plan within the day is made for a `RemainingWindow`, and ends at midnight on a `FutureValue` of the water.
"""
