"""What the market stages earn and cost on German data. PSHP_SHARED names the folder with data/ and plants/.

Run a module as `python -m benchmarks.markets.NAME`: `backtest`, `bid_curves`, `plant_worth` or `speed`.
"""
