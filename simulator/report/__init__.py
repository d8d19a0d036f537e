"""The HTML report, and the exports.

Start at `write_report` in `page.py`. It has `run/` or `study/` describe a result as a `Page` of the
`blocks.py`, in plain text and Plotly figures, and `html.py` write that with the `assets/`. `paper.py` is the
page of `pshp reproduce`. The other modules are parts that pages share, and `export/` writes spreadsheets.
"""
