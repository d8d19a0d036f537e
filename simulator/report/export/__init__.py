"""A result as tidy CSV or as a workbook. Start at `write.py`, or at `bids.py` for the table of bids."""
