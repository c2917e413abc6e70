"""Cases for the sheets of the review's roll-forward."""

import datetime as dt

from rolled_insurers import insurer

from every_setting.cases import Office, label, moves, says, unused
from returns.jobs.review.roll_forward import roll_forward_part
from returns.loaders.review.moves import MOVE_SHEETS, load_moves
from returns.loaders.solvency.regimes import rules_of
from returns.model.solvency.capital_rules import CapitalRules

_FILING = insurer(
    equities=40, land=30, bonds=600, credit=400, linked=500, units=480, annuities=900, market=80, life=60,
    tax_rate=0.1, deferred_tax=11, more={"S.02.01.02 C0010": {
        "R0080": 30, "R0100": 40, "R0130": 900, "R0140": 600, "R0180": 100, "R0220": 500, "R0500": 1570, "R0600": 900,
        "R0690": 480, "R0780": 11, "R1000": 179}},
)  # fmt: skip
_ASKED = Office(moves=[{"move": "Slump", "to": dt.date(2026, 6, 30), "equities": "-10%", "spreads": "0.5%"}])


def rolled(reader):
    asked = load_moves([reader], {}, [_FILING])
    reader.finish(MOVE_SHEETS)
    table = roll_forward_part([_FILING], {"eu": rules_of(CapitalRules, "capital", "eu")}, asked).tables["roll_forward"]
    return {"ratios": table[["move", "ratio", "low", "high"]]}


def rolling_forward():
    yield from moves(
        rolled, _ASKED, "moves", to="2026-12-31", equities="-20%", property="-10%", interest="1%", spreads="1%"
    )
    yield from label("it names the move", rolled, _ASKED, "moves", move="Crash")

    judged = _ASKED.set("judgements", insurer="Plain", growth="-5%")
    yield from moves(
        rolled, judged, "judgements", fund_equities="50%", fund_property="40%", linked_equities="90%", bond_duration=6,
        credit_duration=3, liability_duration=12, risk_free_rate="4%", tax_rate="30%", spread_offset="50%",
        growth="5%", interest_stress="up", dividends=2e7,
    )  # fmt: skip
    charged = _ASKED.set(
        "submodules", insurer="Plain", unit=1e6, basis="gross", module="market", part="spread", value=30
    )
    yield from moves(rolled, charged, "submodules", unit=1.5e6, part="equity", value=40)
    yield from says("is not used", rolled, charged, "submodules", module="default")
    twice = charged.having(submodules=[(row := charged.sheets["submodules"][0]), row | {"basis": "net"}])
    yield from says("given twice", rolled, twice, "submodules", basis="net")
    yield from unused("It is not used", rolled, charged, "submodules", page="88")
    for office, name in ((judged, "judgements"), (charged, "submodules")):
        yield from says("there are no templates", rolled, office, name, insurer="Other")
        yield from says("no templates of this date", rolled, office, name, date="2024-12-31")


GROUPS = (rolling_forward,)
