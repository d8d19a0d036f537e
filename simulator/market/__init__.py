"""The market: forecasts, bids and settlement. Start at `bidding.py`."""
