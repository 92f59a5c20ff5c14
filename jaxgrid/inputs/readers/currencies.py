"""The words and signs for money. Each pattern is for text in which words are set apart by spaces."""

import re

_CODES = (
    "aed afn amd aoa ars aud azn bam bbd bdt bgn bhd bif bnd bob brl bsd btn bwp byn bzd cad cdf chf clp cny cop crc "
    "cup cve czk djf dkk dop dzd egp ern etb eur fjd gbp gel ghs gmd gnf gtq gyd hkd hnl htg huf idr ils inr iqd irr "
    "isk jmd jod jpy kes kgs khr kmf krw kwd kzt lak lbp lkr lrd lsl lyd mad mdl mga mkd mmk mnt mru mur mvr mwk mxn "
    "myr mzn nad ngn nio nok npr nzd omr pab pen pgk php pkr pln pyg qar rmb ron rsd rub rwf sar sbd scr sdg sek sgd "
    "sle sos srd ssp stn syp szl thb tjs tnd try ttd twd tzs uah ugx usd uyu uzs ves vnd vuv wst xaf xcd xof xpf yer "
    "zar zmw"
)
_NAMES = (
    "euros?|dollars?|pounds?|francs?|pesos?|rupees?|naira|rand|yen|yuan|shillings?|kroner|kronor|kr|rs|f?cfa|[ktu]sh"
)
WHOLE = re.compile(
    rf"\b(?:{_CODES.replace(' ', '|')}|{_NAMES}|zł)\b|(?:\b(?:us|au?|ca?|nz|hk|r|s) ?)?\$|[£¥\u20a0-\u20bf]",
    re.IGNORECASE,
)
# "Rp" is left out, as it is a hundredth in Switzerland and a whole rupiah in Indonesia. So is "P", which may be a peso.
HUNDREDTH = re.compile(
    r"(?:\bus ?)?[¢￠]|\b(?:us ?|euro? ?)?(?:cents?|cts?)\b"
    r"|\b(?:centimes?|centavos?|c[eé]ntimos?|centesimi|pence|[øöo]re|pais[ae]"
    r"|rappen|groszy?|kobo|snt|gbx|(?-i:GBp|(?:US|ZA|AU|NZ|EUR?) ?c))\b"
    r"|\b(?:c|(?-i:p))(?= ?(?:/|per\b)? ?[km]wh\b)|\bc(?= ?(?:€|eur\b|usd\b))|\b(?-i:c)(?= ?\$)",
    re.IGNORECASE,
)
# No kWh costs more than a few of these.
STRONG = re.compile(r"\b(?:eur|euros?|usd|gbp|chf|aud|cad|nzd)\b|[€£]|\bus ?\$", re.IGNORECASE)


def without_money(text: str) -> str:
    return WHOLE.sub(" ", HUNDREDTH.sub(" ", text))


def names_money(text: str) -> bool:
    return bool(WHOLE.search(text) or HUNDREDTH.search(text))
