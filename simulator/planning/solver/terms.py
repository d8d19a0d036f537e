"""Multiply a Pyomo expression out into terms, each of one decision and any number of parameters."""

from collections.abc import Mapping
from typing import Any

from pyomo.core.expr import numeric_expr
from pyomo.core.expr.numvalue import native_numeric_types

NONE = -1
"""The column of a term without a decision."""

Term = tuple[int, tuple[int, ...], float]
"""The decision's column, the positions of the parameters, and a constant factor."""


def terms_of(
    expressions: list[Any], column_of: Mapping[int, int], parameter_of: Mapping[int, int]
) -> list[list[Term]]:
    """The two mappings number the decisions and the parameters, by their `id`.

    Pyomo's own standard form stops at products of two, and price times breakpoint times weight is three.
    """
    # Rows share most of their parts, so each is multiplied out once.
    known: dict[int, list[Term]] = {key: [(column, (), 1.0)] for key, column in column_of.items()}
    known |= {key: [(NONE, (parameter,), 1.0)] for key, parameter in parameter_of.items()}

    def expand(node: Any) -> list[Term]:
        if type(node) in native_numeric_types:
            return [(NONE, (), node)] if node else []
        if id(node) not in known:
            known[id(node)] = multiply_out(node)
        return known[id(node)]

    def multiply_out(node: Any) -> list[Term]:
        if isinstance(node, numeric_expr.SumExpression):
            return [term for summand in node.args for term in expand(summand)]
        if isinstance(node, numeric_expr.ProductExpression):
            return _product(expand(node.args[0]), expand(node.args[1]))
        if isinstance(node, numeric_expr.NegationExpression):
            return _product(expand(node.args[0]), expand(-1.0))
        if isinstance(node, numeric_expr.DivisionExpression) and type(node.args[1]) in native_numeric_types:
            return _product(expand(node.args[0]), expand(1 / node.args[1]))
        if node.is_constant():
            return expand(float(node()))
        raise TypeError(f"a row may hold only sums and products: {node}")

    return [expand(expression) for expression in expressions]


def _product(left: list[Term], right: list[Term]) -> list[Term]:
    terms = []
    for left_column, left_parameters, left_factor in left:
        for right_column, right_parameters, right_factor in right:
            if left_column != NONE and right_column != NONE:
                raise TypeError("a term may hold one decision at most")
            column = max(left_column, right_column)
            terms.append((column, left_parameters + right_parameters, left_factor * right_factor))
    return terms
