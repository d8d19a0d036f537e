"""The case of Alvarez (2020), solved again beside its published figures. Start at `reproduce.py`."""
