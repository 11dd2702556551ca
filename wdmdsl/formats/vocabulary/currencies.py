"""The currencies that a price may name."""

import re

_CODES = """
AED AFN ALL AMD ANG AOA ARS AUD AWG AZN BAM BBD BDT BGN BHD BIF BMD BND BOB BRL BSD BTN BWP BYN BZD
CAD CDF CHF CLP CNY COP CRC CUP CVE CZK DJF DKK DOP DZD EGP ERN ETB EUR FJD FKP GBP GEL GHS GIP GMD
GNF GTQ GYD HKD HNL HRK HTG HUF IDR ILS INR IQD IRR ISK JMD JOD JPY KES KGS KHR KMF KPW KRW KWD KYD
KZT LAK LBP LKR LRD LSL LYD MAD MDL MGA MKD MMK MNT MOP MRU MUR MVR MWK MXN MYR MZN NAD NGN NIO NOK
NPR NZD OMR PAB PEN PGK PHP PKR PLN PYG QAR RON RSD RUB RWF SAR SBD SCR SDG SEK SGD SHP SLE SOS SRD
SSP STN SVC SYP SZL THB TJS TMT TND TOP TRY TTD TWD TZS UAH UGX USD UYU UZS VED VES VND VUV WST XAF
XCD XCG XOF XPF YER ZAR ZMW ZWG ZWL
"""
#: The codes of ISO 4217, without those of funds and metals.
CURRENCIES = frozenset(_CODES.split())
#: These are no words, and so are known in any case.
_USUAL = ("EUR", "USD", "GBP", "CHF")
_SIGNS = {"€": "EUR", "EURO": "EUR", "EUROS": "EUR", "£": "GBP", "US$": "USD"}
#: A sign that several currencies have, and the last letters of their codes.
_SHARED = {"$": ("D", "MXN", "ARS", "CLP", "COP"), "¥": ("JPY", "CNY")}
_MARK = re.compile(r"(?:(?<![^\W\d_])[kKTM] ?)?(?:US\$|[€£$¥])|[^\W\d_]+")


def currency_in(text: str) -> tuple[str | None, str]:
    """The currency that a heading or a cell names, and the text without it.

    It is a code, a sign such as `$` that leaves the code open, or a multiple such as `kEUR`.
    """
    for found in _MARK.finditer(text):
        word = found[0].replace(" ", "")
        for multiple, mark in (("", word), (word[0], word[1:])):
            code = _SIGNS.get(mark.upper(), mark.upper() if mark.upper() in _USUAL else mark)
            if multiple in "kKTM" and (code in CURRENCIES or code in _SHARED):
                rest = text[: found.start()] + text[found.end() :]
                return multiple.replace("K", "k").replace("T", "k") + code, rest.strip()
    return None, text


def agree(one: str, other: str) -> bool:
    """Whether two results of `currency_in` can be one currency."""
    pairs = ((one, other), (other, one))
    return one == other or any(b in CURRENCIES and b.endswith(_SHARED.get(a, ())) for a, b in pairs)
