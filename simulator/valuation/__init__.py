"""The plant without its integers: a bound on profit, the price of storage, and water values."""
