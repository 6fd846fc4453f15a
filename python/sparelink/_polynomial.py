"""The reliability polynomial."""

from __future__ import annotations

import sys
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from numbers import Rational
from typing import Any

from ._values import number, plain, refuse


@dataclass(frozen=True, repr=False)
class Polynomial:
    """A system's reliability as an exact polynomial in R, the reliability of one switch.

    Attributes:
        coefficients: By power, from R^0 up.
    """

    coefficients: tuple[Fraction, ...]

    def __call__(self, switch: Any) -> Any:
        """The value: a `Fraction` for a `Fraction` or an int, else a float; many for many."""
        if getattr(switch, "ndim", 0):
            return sys.modules["numpy"].array(self(plain(switch)))
        switch = plain(switch)
        if isinstance(switch, Iterable) and not isinstance(switch, str):
            return [self(each) for each in switch]
        if isinstance(switch, Rational):
            point, value = Fraction(int(switch.numerator), int(switch.denominator)), Fraction(0)
            for coefficient in reversed(self.coefficients):
                value = value * point + coefficient
            return value
        real = number(switch, "switch")
        if not 0 <= real <= 1:
            raise refuse(switch, "a probability", "switch", "give a number from 0 to 1")
        # In floats the coefficients would cancel.
        return float(self(Fraction(real)))

    def to_sympy(self, symbol: Any = "R") -> Any:
        """The SymPy expression, in a symbol or its name. Only this needs SymPy."""
        import sympy

        variable = sympy.Symbol(symbol) if isinstance(symbol, str) else symbol
        terms = enumerate(self.coefficients)
        return sympy.Add(
            *(sympy.Rational(c.numerator, c.denominator) * variable**k for k, c in terms)
        )

    def _sympy_(self) -> Any:
        return self.to_sympy()

    def _written(self, fraction: str, power: str) -> str:
        text = ""
        for k, coefficient in reversed(list(enumerate(self.coefficients))):
            if coefficient:
                above, below = Decimal(abs(coefficient.numerator)), Decimal(coefficient.denominator)
                size = (
                    fraction.format(above, below)
                    if below > 1
                    else ""
                    if k and above == 1
                    else str(above)
                )
                variable = power.format(k) if k > 1 else "R" * k
                text += f" {'-' if coefficient < 0 else '+'} {size}{variable}"
        return ("-" + text[3:] if text.startswith(" -") else text[3:]) or "0"

    def __str__(self) -> str:
        return self._written("({}/{})", "R^{}")

    def __repr__(self) -> str:
        return f"<Polynomial {self}>"

    def _repr_latex_(self) -> str:
        return "$" + self._written(r"\frac{{{}}}{{{}}}", "R^{{{}}}") + "$"


def fraction(text: str) -> Fraction:
    """Reads `-3/2`. `Decimal` takes the thousands of digits that `int` refuses."""
    above, _, below = text.partition("/")
    return Fraction(int(Decimal(above)), int(Decimal(below or 1)))
