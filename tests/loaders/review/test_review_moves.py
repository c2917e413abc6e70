import datetime as dt

import pytest
from helpers import sheet
from rolled_insurers import DATE, insurer

from returns import InputError
from returns.loaders.review.moves import MOVE_SHEETS, load_moves
from returns.loaders.sheets.reader import Reader
from returns.model.market_moves import Judgement, MarketMove, Moves, Submodule

FILINGS = [insurer(cash=9, market=1, life=1, name="Plain Life", date=each) for each in (dt.date(2024, 12, 31), DATE)]
CHARGES = "insurer,unit,basis,module,part,value\n"


def load(flags=None, **sheets):
    reader = Reader({name: sheet(text) for name, text in sheets.items()} or None)
    moves = load_moves([reader], flags or {}, FILINGS)
    reader.finish(MOVE_SHEETS)
    return moves, [str(each) for each in reader.findings.warnings]


def test_nothing_given_asks_for_nothing():
    assert load({"to": None, "regime": "eu"}) == (Moves([], {}), [])


def test_the_flags_are_one_move_and_each_row_another():
    flags = {"to": "2026-06-30", "equities": "-25%", "spreads": 0.01}
    moves, _ = load(flags, moves="move,interest,property\nSlump,-0.5%,-10%\n,0.25%,")
    assert moves.asked == [
        MarketMove(
            "At 30 June 2026, equities down 25%, credit spreads up 1 point", dt.date(2026, 6, 30), -0.25, 0, 0, 0.01
        ),
        MarketMove("Slump", property=-0.1, interest=-0.005),
        MarketMove("Interest rates up 0.25 points", interest=0.0025),
    ]


def test_judgements_and_charges_go_to_the_latest_filing_unless_dated():
    moves, warnings = load(
        judgements="insurer,date,bond_duration,interest_stress\nplain life,,7,up\nPlain Life,2024-12-31,,down",
        submodules=CHARGES + "Plain Life,1000,net,market,Interest rate,22\nPlain Life,1000,net,life,lapse,9",
    )
    assert moves.judgements == {
        ("Plain Life", DATE): Judgement(
            {"bond_duration": 7}, True, None, {Submodule("market", "interest", True): 22e3}
        ),
        ("Plain Life", dt.date(2024, 12, 31)): Judgement({}, False),
    }
    assert len(warnings) == 1 and "E3" in warnings[0] and "not used" in warnings[0]


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({"flags": {"equities": -25}}, "--equities.*Type -25%"),
        ({"flags": {"interest": 0.5}}, "--interest.*Type 0.5%"),
        ({"flags": {"to": "2025-06-30"}}, "--to.*before the latest templates"),
        ({"flags": {"to": "2029-06-30"}}, "--to.*over 3 years"),
        ({"moves": "move,equities\nA,-10%\nA,-20%"}, "A3.*also called"),
        ({"judgements": "insurer,growth\nPlane Life,1%"}, 'A2.*Did you mean "Plain Life"'),
        ({"judgements": "insurer,date,growth\nPlain Life,2023-12-31,1%"}, "B2.*no templates of this date"),
        ({"judgements": "insurer,growth\nPlain Life,1%\nPlain Life,2%"}, "A3.*already has a row"),
        ({"judgements": "insurer,fund_equities,fund_property\nPlain Life,70%,40%"}, "C2.*over 100%"),
        ({"submodules": CHARGES + "Plain Life,1,net,market,shares,2"}, 'E2.*no "shares"'),
        ({"submodules": CHARGES + "Plain Life,1,net,market,equity,2\n" * 2}, "E3.*twice"),
    ],
)
def test_bad_input_is_refused_by_its_place(given, words):
    with pytest.raises(InputError, match=words):
        load(**given)
