"""The command line: arguments in, tables out, and no logic of its own.

Start at `main.py`, which lists the commands; each has a module of its name. They share the arguments in
`options.py` and `batch.py`, and print through `output.py` and `profit_tables.py`. A command imports its
libraries when it runs, so that `--help` is quick.
"""
