"""A price forecaster that learns from the past alone, and is fitted again each day.

Start at forecaster.py. clock_table.py lays a series out by day and time of day, features.py says what a day's
prices are explained by, and ridge.py fits the coefficients.
"""

from simulator.market.forecasts.regression.forecaster import PriceRegression

__all__ = ["PriceRegression"]
