"""Labels for a part of the day: blocks such as POS_04_08, and numbered hours such as HE 3, H1Q1 or 02X."""

import re

#: A product's name with its hours on the local clock. The pattern serves both Python's re and Arrow.
BLOCK = r"^(?P<product>[A-Za-z]+)[_ ](?P<first>[0-2]\d)[_-](?P<last>[0-2]\d)$"
#: A product's name with its quarter-hour of the day.
NUMBERED_PRODUCT = r"^(?P<product>POS|NEG|NEGPOS)_(?P<number>[01]\d\d)$"


def product_of(label: str) -> str:
    """The POS of POS_04_08; any other label as it is."""
    found = re.match(BLOCK, label) or re.match(NUMBERED_PRODUCT, label)
    return found["product"] if found else label
