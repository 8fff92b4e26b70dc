"""The currency in a price, such as "0.13 USD/kWh" or "$0.13/kWh"."""

import re

# Each way to write one, with the currencies that it may mean.
_NAMES = {
    code: (code,)
    for code in ("USD", "EUR", "GBP", "CHF", "CAD", "AUD", "SGD", "HKD", "CNY", "JPY", "INR", "BRL", "CU")
} | {
    "US$": ("USD",),
    "R$": ("BRL",),
    "$": ("USD", "CAD", "AUD", "SGD", "HKD", "CU"),
    "\N{EURO SIGN}": ("EUR",),
    "\N{POUND SIGN}": ("GBP",),
    "\N{YEN SIGN}": ("CNY", "JPY"),
    "\N{INDIAN RUPEE SIGN}": ("INR",),
    "RMB": ("CNY",),
}
# Before the number, or between it and the rest of the unit.
_CURRENCY = re.compile(
    r"(?:^\s*|(?<=\d)\s*)({})(?=\s*(?:[\d./]|per\b))".format("|".join(map(re.escape, _NAMES))), re.IGNORECASE
)


def split_currency(price: str) -> tuple[str, tuple[str, ...]]:
    """The price without its currency, and the currencies that it may be in; none if it names none."""
    found = _CURRENCY.search(price)
    return (price.replace(found[0], " ", 1), _NAMES[found[1].upper()]) if found else (price, ())
