"""The reader. `series/files.py` takes a file through these stages, each a folder:

1. `cells/`: bytes to rows of text cells. A new file format goes here.
2. `tables/`: cells to named columns. A new shape of table, or an operator's habits, go here.
3. `times/`: time columns to intervals in UTC.
4. `values/`: the column of values to numbers in a known unit.

`timed_table.py` runs stages 3 and 4 on one table, and `merge.py` joins the tables into one record.
All stages use `parsing/` to tell what one text says.
"""
