"""Ready-made cash flows that are wrong are refused by cell, and doubtful ones bring a warning."""

import pytest
from helpers import problems, sheet

import returns

FLOWS = """group,as_at,year,premiums,claims,investment,risk,units
g,0,1,900,200,100,120,1
g,0,2,,200,100,80,1
g,0,3,,200,100,40,1
g,2,2,,150,100,,1
g,2,3,,140,100,30,1"""
TWO = FLOWS + "\nt,0,1,50,40,,,1"


def sheets(flows=FLOWS, rates="group,as_at,rate\n,0,5%", **others):
    given = {"group_cash_flows": flows, "group_rates": rates} | others
    return {name: sheet(text) for name, text in given.items() if text}


def without(line):
    return FLOWS.replace(f"\n{line}", "")


def having(column, *cells):
    return "\n".join(f"{line},{cell}" for line, cell in zip(FLOWS.split("\n"), (column, *cells), strict=True))


REFUSED = [
    (sheets(without("g,0,2,,200,100,80,1")), "cell C3", "no row for year 2 as at 0"),
    (sheets(without("g,0,1,900,200,100,120,1")), "cell C2", "no row for year 1 as at 0"),
    (sheets(without("g,2,3,,140,100,30,1")), "cell C5", "no row for year 3 as at 2"),
    (sheets(FLOWS + "\ng,5,5,,1,,,1"), "cell C7", "no row for year 4"),
    (sheets(FLOWS + "\ng,0,2,,1,,,1"), "cell C7", "is also in row 3"),
    (sheets(FLOWS + "\ng,2,1,,1,,,1"), "cell C7", "before as_at"),
    (sheets(FLOWS + "\ng,0,0,5,,,,1"), "cell C7", "nothing happened to it in that year"),
    (sheets(FLOWS + "\nh,0,2024,5,,,,1"), "cell C7", "Count both in the same way"),
    (sheets(FLOWS.replace("140,100", "90,100")), "cell F6", "cannot exceed"),
    (sheets(FLOWS.replace("140,100", "-140,")), "cell E6", "cannot be negative"),
    (sheets(FLOWS.replace(",1\n", ",0\n")), "cell H2", "no coverage units"),
    (sheets(FLOWS.removesuffix("1")), "cell H6", "or 0 if the cover has ended"),
    (sheets(FLOWS.replace("100,,1", "100,,0").removesuffix("1") + "0"), "cell H6", "the years that have cover"),
    (sheets(FLOWS.removesuffix("1") + "one"), "cell H6", "not a number"),
    (sheets("group,as_at,year,claims,units\ng,2023,2024,9,1"), "cell B2", "with as_at 2023"),
    (sheets(rates="as_at,rate\n0,5%\n2.022,4%"), "cell A3", "must be a whole number"),
    (
        sheets("group,as_at,year,claims\ng,2023,2024,9", "as_at,rate\n2023,1%", groups="group,csm,locked_at\ng,0,2"),
        "cell C2",
        "Count both alike",
    ),
    (sheets(having("outstanding", "", "5", "", "", "")), "cell I3", "a year that has happened"),
    (sheets(having("default", "", "5", "", "", "")), "cell I3", "only for reinsurance held"),
    (sheets(having("estimate", *[""] * 5) + "\ng,1,2,,9,,,,financial\ng,1,3,,9,,,,financial"), "cell I7", "no final"),
    (sheets(having("estimate", *[""] * 5) + "\ng,2,3,,9,,4,,financial"), "cell G7", "only cash flows"),
    (sheets(FLOWS.split("\n")[0]), "group_cash_flows", "no cash flows"),
    (sheets(rates=None), "", 'no sheet "group_rates"'),
    (sheets(None), "", 'no sheet "group_cash_flows"'),
    (sheets(rates="group,as_at,rate\n,1,5%"), "cell B2", "no curve at recognition"),
    (sheets(rates="group,as_at,rate\n,0,5"), "cell C2", "Type 5% or 0.05"),
    (sheets(rates="group,as_at,rate\n,0,gilts"), "cell C2", 'no scale "gilts"'),
    (sheets(rates="group,as_at,rate\n,0,5%\n,0,4%"), "cell B3", "also in row 2"),
    (sheets(rates="group,as_at,rate\n,0,5%\nh,0,4%"), "cell A3", 'no group "h"'),
    (sheets(groups="group,csm\nh,1"), "cell A2", 'no group "h"'),
    (sheets(groups="group,csm,loss_component\ng,10,5"), "cell C2", "both a CSM and a loss component"),
    (sheets(groups="group,csm\ng,-10"), "cell B2", "only a treaty's CSM"),
    (sheets(groups="group,acquisition\ng,10"), "cell B2", "Give the opening csm too"),
    (sheets(groups="group,transition\ng,fair value"), "cell B2", "no transition"),
    (sheets(groups="group,csm,fair_value\ng,1,2"), "cell C2", "more than one way"),
    (sheets(groups="group,csm,accumulated_oci\ng,1,2"), "cell C2", "does not take the option"),
    (sheets(groups="group,csm,locked_at\ng,1,-3"), "cell C2", "no curve at recognition"),
    (sheets(groups="group,csm,locked_at\ng,1,1"), "cell C2", "after the group's opening date"),
    (sheets(groups="group,csm,locked_rate\ng,1,2%"), "cell A2", "Give locked_at"),
    (sheets(rates="as_at,rate\n-2,1%\n0,5%", groups="group,csm\ng,1"), "cell A2", "more than one curve"),
    (sheets(groups="group,past_premiums\ng,900"), "groups", 'no "past_units"'),
    (sheets(groups="group,past_premiums,past_release\ng,100,900"), "cell A2", "more than the CSM before any release"),
    (sheets(groups="group,model\ng,variable fee"), "cell A2", "return on the underlying items in year 1"),
    (sheets(having("investment_return", *"11111"), groups="group,model,held\ng,vfa,yes"), "cell B2", "B109"),
    (sheets(having("expenses", *"01000"), groups="group,held\ng,yes"), "cell I3", "a treaty has no expenses"),
    (sheets(TWO, groups="group,portfolio,oci\ng,p,yes\nt,p,no"), "cell C3", "whole portfolio"),
    (sheets(TWO, group_treaties="group,covers,share\nt,g,30%"), "cell A2", "not reinsurance held"),
    (sheets(TWO, groups="group,held\nt,yes", group_treaties="group,covers,share\nt,g,30"), "cell C2", "Type 30%"),
    (sheets(TWO, groups="group,held\nt,yes", group_treaties="group,covers,share\nt,t,30%"), "cell B2", "itself"),
    (
        sheets(
            TWO,
            groups="group,held,csm,loss_component,loss_recovery\ng,,,100,\nt,yes,0,,-40",
            group_treaties="group,covers,share\nt,g,30%",
        ),
        "cell E3",
        "exceeds the treaty's share",
    ),
]


@pytest.mark.parametrize(("given", "place", "words"), REFUSED, ids=[words for *_, words in REFUSED])
def test_one_mistake_gives_one_message_with_its_cell(given, place, words):
    (problem,) = problems(returns.ifrs17, given)
    assert place in problem and words in problem


DOUBTED = [
    (sheets(without("g,2,2,,150,100,,1")), "taken to have gone as expected"),
    (sheets(FLOWS.replace("100,30,1", "100,,1")), "cell G6: this is blank, and is taken as nil"),
    (sheets(FLOWS.replace("100,,1", "100,30,1")), "cell G5: this is not used"),
    (sheets(FLOWS.replace("120,1", "120,")), "cell H2: this is blank"),
    (sheets(FLOWS.removesuffix("1") + "0"), "claims after year 2 but no coverage units"),
    (sheets(groups="group,csm,locked_at\ng,0,0"), "If it is new, leave both blank"),
    (sheets(groups="group,profitability\ng,onerous"), "labelled onerous, but has a CSM"),
    (sheets(groups="group,oci,csm,accumulated_oci,locked_at\ng,yes,10,25,0"), "differs by £25"),
    (sheets(TWO, groups="group,held\nt,yes"), "recovers no group's losses"),
    (sheets(having("investment_return", *"11111"), groups="group,model\ng,vfa"), "No time value"),
]


@pytest.mark.parametrize(("given", "words"), DOUBTED, ids=[words for _, words in DOUBTED])
def test_a_doubt_brings_a_warning(given, words):
    (warning,) = returns.ifrs17(given).warnings
    assert words in warning


def test_an_offices_options_are_refused():
    found = problems(returns.ifrs17, sheets(), curve_name="Euro", seed=1)
    assert [problem.partition(":")[0] for problem in found] == ["--curve-name", "--seed"]


def test_the_order_of_rows_and_the_case_of_names_do_not_matter():
    header, *lines = FLOWS.split("\n")
    mixed = "\n".join([header, lines[-1], *(line.upper() for line in reversed(lines[:-1]))])
    assert returns.ifrs17(sheets(mixed, "group,as_at,rate\nG,0,5%"))["groups"].equals(
        returns.ifrs17(sheets())["groups"]
    )
