"""Cases for an office's sheets of IFRS 17, and for its column of the policies."""

import pandas as pd
from helpers import shipped

from every_setting.cases import Office, label, moves, says
from returns.engines.ifrs17.office.year import office_year
from returns.jobs.ifrs17.office_workings import funds_table
from returns.loaders.ifrs17.office import load_ifrs17
from returns.loaders.solvency.load import SolvencyOptions


def office_ifrs17(reader):
    year = office_year(load_ifrs17(reader, SolvencyOptions()))
    names = pd.DataFrame({"group": list(year.carried), "portfolio": [g.group.portfolio for g in year.carried.values()]})
    counts = pd.DataFrame({"groups": [len(names)], "secure": [names["group"].str.endswith("secure").sum()]})
    return {"funds": funds_table(year), "names": names, "counts": counts}


def new_business_groups(reader):
    given = load_ifrs17(reader, SolvencyOptions())
    return {"groups": given.office.new_business.portfolio.frame.filter(["ifrs17_group"])}


STATED = Office(**{name: rows.to_dict("records") for name, rows in shipped("ifrs17-office").items()}).having(
    ifrs17=[{"cost_of_capital": "4%"}]
)
ESTIMATED = STATED.having(groups=None, policy_groups=None)
_ANNUITY, _TERM = STATED.sheets["ifrs17_classes"][2], STATED.sheets["ifrs17_classes"][1]
_ROWS = "policy_id,class,sex,annuity,premium,term,entry_age,duration\n1,D,M,1000,0,20,45,{}"
DEFERRED = ESTIMATED.having(
    products="class,type,with_profits,basis,fund,experience\nD,deferred annuity,no,annuities,Non-profit fund,annuities",
    policies=_ROWS.format(6),
    opening_policies=_ROWS.format(5),
    ifrs17_classes="class\nD",
    analysis="item,class,amount\nannuities,D,0",
    **dict.fromkeys(("exits", "treaties", "reinsurers", "linked_terms", "profit_terms")),
)


def settings():
    name = "ifrs17"
    yield from moves(
        office_ifrs17, STATED, name, illiquidity_premium="1%", cost_of_capital="6%", attributable_acquisition="50%",
        oci="yes", estate_share="80%", safe_multiple=900, opening_illiquidity_premium="1%",
        opening_cost_of_capital="6%",
    )  # fmt: skip
    yield from moves(office_ifrs17, STATED.set("experience", overheads=900), name, attributable_overheads="50%")
    yield from moves(office_ifrs17, ESTIMATED, name, fair_value_cost="15%", merge_cohorts="yes")
    stated = STATED.having(ifrs17=[{"risk_adjustment": 30_000, "opening_risk_adjustment": 30_000}])
    yield from moves(office_ifrs17, stated, name, risk_adjustment=35_000, opening_risk_adjustment=35_000)


def classes():
    name, annuities = "ifrs17_classes", ESTIMATED.having(ifrs17_classes=[_ANNUITY, _TERM])
    yield from says("no class", office_ifrs17, STATED, name, class_="Other")
    yield from label("it names the groups", office_ifrs17, annuities, name, portfolio="Pensions")
    yield from moves(office_ifrs17, ESTIMATED, name, model="general", time_value=50_000, opening_time_value=50_000)
    yield from moves(office_ifrs17, annuities, name, illiquidity_premium="1%", oci="yes")
    yield from moves(office_ifrs17, annuities, name, opening_illiquidity_premium="1%")
    yield from moves(office_ifrs17, DEFERRED, name, deferment_weight=1)


def members():
    yield from says("no policy in force", office_ifrs17, STATED, "policy_groups", policy_id="9999")
    yield from moves(office_ifrs17, STATED, "policy_groups", group="Another")
    yield from says("cannot move", office_ifrs17, STATED, "policies", ifrs17_group="Another")
    yield from says("on its own row", office_ifrs17, STATED, "opening_policies", ifrs17_group="Another")
    new = STATED.having(
        new_business="policy_id,class,sex,sum_assured,premium,term,entry_age,duration\nN,TERM,M,9,1,9,40,0"
    )
    yield from label("it names the profile's group", new_business_groups, new, "new_business", ifrs17_group="Another")


GROUPS = (settings, classes, members)
