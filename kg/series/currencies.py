"""The currencies that kg knows in a unit."""

DOLLARS = ("USD", "AUD", "NZD", "CAD")
"""Those that `$` may stand for."""
CURRENCIES = (*DOLLARS, *"EUR GBP NOK SEK DKK CHF PLN CZK HUF RON BGN JPY UAH".split())  # noqa: SIM905
SIGNS = {"€": "EUR", "euro": "EUR", "£": "GBP", "$": "$"}
"""Other ways to write a currency, each with its usual one."""
