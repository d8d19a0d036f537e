"""XML as cells. A document with a DTD is refused, since its entities could swell or name other files."""

import re
from typing import Any
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import fromstring

from simulator.errors import InputError
from simulator.series.reading import limits
from simulator.series.reading.cells.market_document import is_market_document, market_cells
from simulator.series.reading.cells.nested import nested_cells
from simulator.series.reading.cells.rows import Cells

_DECLARATION = re.compile(r"\s*<\?xml[^>]*>")
_SCHEMA = "{http://www.w3.org/2001/XMLSchema}schema"


def looks_like_xml(text: str) -> bool:
    """True for XML, false for a table with a header such as <date>,<price>."""
    opening = re.match(r"\s*<(?:[?!]|([A-Za-z_][\w.:-]*)[\s>])", text[:1000])
    return opening is not None and (opening[1] is None or f"</{opening[1]}" in text)


def xml_cells(label: str, text: str, column: str | None) -> Cells:
    limits.check_bytes(label, len(text), limits.MAX_NESTED_BYTES)
    limits.check_elements(label, text.count("<"))
    try:
        # The text is decoded already, whatever encoding it declares.
        root = fromstring(_DECLARATION.sub("", text, count=1), forbid_dtd=True)
        _strip_namespaces(root)
        if is_market_document(root):
            return market_cells(label, root)
        return nested_cells(label, _as_nested(root), column)
    except DefusedXmlException:
        raise InputError(
            f"{label}: declares a DTD or entities, which pshp does not read. Remove its <!DOCTYPE ...> part."
        ) from None
    except (ParseError, RecursionError) as error:
        raise InputError(f"{label}: is not valid XML ({error}). Download it again.") from None


def _strip_namespaces(root: Element) -> None:
    for schema in root.findall(_SCHEMA):
        root.remove(schema)
    for element in root.iter():
        element.tag = _local_name(element.tag)


def _local_name(name: str) -> str:
    return name.rpartition("}")[2]


def _as_nested(element: Element) -> dict[str, Any]:
    """Attributes and children that hold only text are its fields; other children are lists of records."""
    fields: dict[str, Any] = {_local_name(name): value for name, value in element.attrib.items()}
    children: dict[str, list[Element]] = {}
    for child in element:
        children.setdefault(child.tag, []).append(child)
    if text := (element.text or "").strip():
        fields[element.tag] = text
    for tag, group in children.items():
        first = group[0]
        holds_only_text = len(first) == 0 and (first.text or not first.attrib)
        if len(group) == 1 and holds_only_text:
            fields[tag] = (first.text or "").strip()
        else:
            fields[tag] = [_as_nested(child) for child in group]
    return fields
