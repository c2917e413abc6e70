"""Cases for the sheets of IFRS 17's groups."""

from every_setting.cases import Office, label, moves, says
from returns.jobs.ifrs17.report import ifrs17_report
from returns.loaders.solvency.load import SolvencyOptions


def ifrs17(reader):
    return ifrs17_report(reader, SolvencyOptions())


NEW = Office(
    group_cash_flows="""group,as_at,year,premiums,claims,risk,units,investment_return
    g,0,1,900,200,60,1,30
    g,0,2,,200,30,1,20
    g,1,1,900,210,,1,30
    g,1,2,,220,30,1,20
    loss,0,1,100,200,,1,
    t,0,1,70,60,,1,""",
    group_rates="as_at,rate\n0,5%\n1,3%",
    groups="group,held\ng,no\nt,yes",
    group_treaties="group,covers,share\nt,loss,30%",
)
_ROWS = NEW.sheets["group_cash_flows"]
HAPPENED = NEW.having(group_cash_flows=[_ROWS[2], *_ROWS[:2], *_ROWS[3:]])
CEDED = NEW.having(group_cash_flows=_ROWS[::-1], groups="group,held,csm,loss_component\nt,yes,5,\nloss,no,,90")
OPEN = NEW.set("groups", csm=100, oci="yes", locked_at=-2, locked_rate="2%")
BARE = OPEN.set("groups", csm="")
REBUILT = BARE.set("groups", past_premiums=900, past_units="40%")
FEE = BARE.set("groups", model="variable fee", underlying_items=900, past_units="40%")


def cash_flows():
    name = "group_cash_flows"
    yield from says("no row for year", ifrs17, NEW, name, group="h", year=4)
    yield from says("is also in row", ifrs17, NEW, name, as_at=1)
    yield from says("only cash flows", ifrs17, NEW, name, estimate="financial")
    yield from moves(
        ifrs17, NEW, name, premiums=950, acquisition=40, claims=250, investment=50, expenses=9, risk=70,
        options=8,
    )  # fmt: skip
    yield from moves(
        ifrs17, HAPPENED, name, investment_return=45, investment_oci=6, other_expenses=7, outstanding=30,
        units=2, past_service=4, premium_experience=3,
    )  # fmt: skip
    yield from moves(ifrs17, CEDED, name, default=2)


def rates_and_treaties():
    yield from says("no curve at recognition", ifrs17, NEW, "group_rates", group="g", as_at=2)
    yield from moves(ifrs17, NEW, "group_rates", rate="4%")
    yield from says("not reinsurance held", ifrs17, NEW, "group_treaties", group="g")
    yield from moves(ifrs17, NEW, "group_treaties", covers="g", share="20%")


def groups():
    name = "groups"
    yield from says("no group", ifrs17, NEW, name, group="h")
    yield from label("it names the group's set", ifrs17, NEW, name, portfolio="Protection", cohort="Spring")
    yield from says("labelled onerous", ifrs17, NEW, name, profitability="onerous")
    yield from moves(ifrs17, NEW, name, model="vfa", held="yes", oci="yes", discount_units="yes", accretion_rate="1%")
    yield from moves(
        ifrs17, OPEN, name, transition="fair value", csm=150, acquisition=40, accumulated_oci=9, incurred_claims=25,
        locked_rate="1%",
    )  # fmt: skip
    yield from says("after the group's opening date", ifrs17, OPEN, name, locked_at=1)
    yield from moves(ifrs17, OPEN.set(name, csm=0), name, loss_component=20)
    yield from moves(ifrs17, CEDED, name, loss_recovery=-10)
    yield from moves(ifrs17, BARE.set(name, fair_value=0), name, fair_value=50)
    yield from moves(
        ifrs17, REBUILT, name, past_premiums=950, past_outgo=100, past_discount=30, past_risk=10, past_units="50%"
    )
    yield from moves(ifrs17, REBUILT.set(name, past_units="", past_release=10), name, past_release=30)
    yield from moves(ifrs17, FEE, name, underlying_items=950, past_charges=20)


GROUPS = (cash_flows, rates_and_treaties, groups)
