"""Cases for the long table that `review` reads."""

import pandas as pd

from every_setting.cases import Office, label, moves, says
from returns.jobs.review.reviewed import reviewed
from returns.jobs.review.tables import review_tables
from returns.loaders.review.entries import gathered
from returns.loaders.review.long_table import TEMPLATES, read_long_table

_WHOSE = {"insurer": "Plain", "date": "2025-12-31", "unit": 1000}
_CELLS = (
    ("S.28.01.01", "R0030", "C0020", 500),
    ("S.28.01.01", "R0030", "C0030", 900),
    ("S.28.01.01", "R0010", "C0010", 142),
    ("S.28.01.01", "R0350", "C0070", 4000),
)
_TABLE = Office(
    templates=[_WHOSE | dict(zip(("template", "row", "column", "value"), each, strict=True)) for each in _CELLS]
)


def _tables(reader):
    entries = read_long_table(reader, reader.grid(TEMPLATES), "templates.csv")
    filings, unread = gathered(entries, reader.findings)
    reader.finish([TEMPLATES])
    return review_tables([reviewed(each) for each in filings], unread)


def recomputed(reader):
    return {"recomputed": _tables(reader)["recomputed"][["published", "computed"]]}


def places(reader):
    read = _tables(reader)["templates"]
    return {"places": pd.DataFrame([*read["page"].dropna().astype(str), *read["origin"].str[:10]])}


def long_table():
    name = "templates"
    # Another insurer's figure, or another year's, is no longer part of this sum.
    yield from moves(
        recomputed, _TABLE, name, insurer="Other", date="2024-12-31", unit=1, template="S.02.01.02", row="R0040",
        column="C0010", value=700, regime="eu-2027", currency="CHF",
    )  # fmt: skip
    yield from moves(recomputed, _TABLE.set(name, value=""), name, status="unread")
    yield from label("it says where the figure is printed", places, _TABLE, name, page="64", origin="sfcr.pdf")
    yield from says("no currency is converted", recomputed, _TABLE, name, unit=1170)


GROUPS = (long_table,)
