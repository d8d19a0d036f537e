"""Stage 1: bytes to rows of text cells, whatever the format. Start at `formats.py`."""
