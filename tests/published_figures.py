"""A small insurer's templates, worked by hand in thousands, and the means to spoil and review them."""

import pandas as pd
import pytest

import returns
from returns.jobs.review.roll_forward import RollForwardPart

# 3,000 and 4,000 correlate at 0.25: the root of 31,000,000 is 5,568.
EXAMPLE = {
    "S.02.01.02": """R0070 91234; R0100 12345; R0110 12345; R0130 78889; R0140 50321; R0150 28568; R0220 20417;
        R0410 3162; R0500 114813; R0600 84210; R0650 84210; R0670 82975; R0680 1235; R0690 20111; R0710 20111;
        R0780 871; R0850 3021; R0870 3021; R0900 108213; R1000 6600""",
    "S.22.01.21": """R0010 104321; R0020 9421; R0050 9176; R0090 4352; R0100 7800; R0110 4000;
        R0010 C0030 1200; R0020 C0030 -900; R0050 C0030 -900; R0100 C0030 -900;
        R0010 C0070 400; R0020 C0070 -300; R0050 C0070 -250; R0090 C0070 100; R0100 C0070 -300""",
    "S.23.01.01": """R0010 1500; R0010 C0020 1500; R0130 4900; R0130 C0020 4900; R0140 3021; R0140 C0030 600;
        R0140 C0040 2421; R0290 9421; R0290 C0020 6400; R0290 C0030 600; R0290 C0040 2421;
        R0500 9421; R0500 C0020 6400; R0500 C0030 600; R0500 C0040 2421;
        R0510 9421; R0510 C0020 6400; R0510 C0030 600; R0510 C0040 2421;
        R0540 9176; R0540 C0020 6400; R0540 C0030 600; R0540 C0040 2176;
        R0550 7800; R0550 C0020 6400; R0550 C0030 600; R0550 C0040 800;
        R0580 4352; R0600 4000; R0620 2.11; R0640 1.95;
        R0700 C0060 6600; R0720 C0060 200; R0730 C0060 1500; R0760 C0060 4900""",
    "S.25.01.21": """R0010 C0110 4000; R0030 C0110 3000; R0060 C0110 -1432; R0100 C0110 5568; R0130 417;
        R0140 -982; R0150 -651; R0200 4352; R0220 4352""",
    "S.28.01.01": """R0200 C0040 2461; R0210 C0050 70215; R0220 C0050 8120; R0230 C0050 20111; R0240 C0050 4640;
        R0250 C0060 67410; R0300 2461; R0310 4352; R0320 1958; R0330 1088; R0340 1958; R0350 4000; R0400 4000""",
}
_USUAL_COLUMN = {"S.25": "C0100", "S.28": "C0070"}


@pytest.fixture(autouse=True)
def no_roll_forward(monkeypatch):
    """It takes most of a review's time, and has tests of its own."""
    monkeypatch.setattr("returns.jobs.review.report.roll_forward_part", lambda *_: RollForwardPart([], {}, []))


def figures(templates=EXAMPLE):
    """By "template row column"."""
    found = {}
    for template, text in templates.items():
        for row, *column, value in (each.split() for each in text.split(";")):
            found[f"{template} {row} {column[0] if column else _USUAL_COLUMN.get(template[:4], 'C0010')}"] = float(
                value
            )
    return found


def table(given=None, **about):
    rows = [(*cell.split(), value) for cell, value in (given or figures()).items() if value is not None]
    frame = pd.DataFrame(rows, columns=["template", "row", "column", "value"])
    return frame.assign(**{"insurer": "Example Life", "date": "2025-12-31", "unit": 1000} | about)


def without(template, given=None):
    return {cell: value for cell, value in (given or figures()).items() if not cell.startswith(template)}


def review(changes=(), base=None, **options):
    return returns.review(table((base or figures()) | dict(changes)), **options)


def failures(result):
    return [check.description for check in result.checks if not check.passed]


def by_cell(frame, column):
    return dict(zip(frame["template"] + " " + frame["row"] + " " + frame["column"], frame[column], strict=True))
