"""The sheets that `estate` reads besides the office's own."""

from returns.loaders.office.bases import INTEREST
from returns.loaders.sheets.columns import YES_NO, Choice, Column, Money, Number, Rate, Sheet, Text
from returns.model.estate import LONG_RUN, Holding

_GROWTH, _TAX, _SHARE, _CORRELATION = Rate(-0.5, 0.5), Rate(0, 0.9), Number(0, 1), Number(-1, 1)

ESTATE = Sheet(
    "estate",
    "The plans of one fund, for `estate`: each setting's name in one column, and its value in the next.",
    (
        Column("fund", Text(), "Its row on the funds sheet. If blank, the only fund with with-profits policies."),
        Column("assets", Money(), "Its assets less creditors, without linked assets, if there is no assets sheet."),
        Column("earned", Text(), "The row of the experience sheet whose return and tax apply to all the fund's "
               "assets. It may be blank if its classes agree."),
        Column("growth", _GROWTH, "The yearly growth in the number of new policies.", default=0),
        Column("size_growth", Rate(-0.1, 0.24), "The yearly growth in their size.", default=0),
        Column("expense_growth", INTEREST, "The yearly rise in their expenses per policy. If blank, the inflation "
               "of the earned row."),
        Column("years", Number(1, LONG_RUN, whole=True), "The years shown, and run in each scenario.", default=40),
        Column("model_points", Number(1, 125, whole=True), "To group the policies, the years in each band of ages."),
        Column("target_return", INTEREST, "The Estate's return on strain that the solvers aim at. If blank, the net "
               "rate earned, at which there is no subsidy."),
        Column("extra_assets", Money(-1e15), "The change in assets whose effect is charted. If blank, 5% of them."),
        Column("interest_rise", Rate(0, 0.09), "Remedy: the rise in the net reserving rate.", default="1%"),
        Column("bonus_cut", Rate(0, 0.24), "Remedy: the cut in the rate of reversionary bonus.", default="0.5%"),
        Column("terminal_bonus_cut", Rate(), "Remedy: with it, the share cut from terminal bonus.", default="10%"),
        Column("premium_rise", Rate(0, 0.9), "Remedy: the rise in premiums for new business.", default="5%"),
        Column("growth_cut", Rate(0, 0.24), "Remedy: the cut in the rate of growth.", default="3%"),
        Column("asset_values", Choice({"market": False, "book": True}),
               "Asset model: the values set against the reserves.", default="market"),
        Column("gilt_term", Number(1, 50, whole=True), "Asset model: the term of the gilts bought.", default=15),
        Column("tax_month", Number(1, 12, whole=True),
               "Asset model: the month of the next year at whose end a year's tax is paid.", default=9),
        Column("indexation", YES_NO, "Asset model: whether costs rise with prices for tax on gains.", default="yes"),
    ),
    settings=True,
)  # fmt: skip
RESERVING = Sheet(
    "reserving",
    "The basis of the bonus reserve: for each row of the experience sheet that the fund expects, a prudent one.",
    (
        Column("experience", Text(), "The row that is expected.", True, synonyms=("expected",)),
        Column("reserving", Text(), "The row to reserve on. It must have the same bonuses.", True,
               synonyms=("reserving basis",)),
    ),
)  # fmt: skip
CLOSED_FORM = Sheet(
    "closed_form",
    "Figures of your own for the closed forms of the Estate. A case takes one row for each term of policy.",
    (
        Column("case", Text(), "Its name.", True),
        Column("estate", Money(-1e15), "The opening Estate.", True),
        Column("net_interest", INTEREST, "The return on assets after tax.", True),
        Column("growth", _GROWTH, "The yearly growth in new business.", True),
        Column(
            "alpha", Money(-1e15), "A year's strain and profits, discounted at that growth; or give the next three."
        ),
        Column("strain", Money(), "The strain of a year's new business."),
        Column("return_on_strain", Rate(-0.8, 0.99), "The Estate's return on it."),
        Column("term", Number(1, 125), "The years over which it is repaid in level amounts."),
    ),
)
INVESTMENT = Sheet(
    "investment",
    "The asset model: what each kind of asset yields, how it is taxed, and when it is bought and sold.",
    (
        Column("kind", Choice.of(Holding, {"deposits": "cash", "government stock": "gilts", "land": "property",
                                           "shares": "equities"}), "The kind of asset.", True),
        Column("yield", Rate(0, 0.24), "Before tax: interest, the gilt redemption yield, or the running yield.", True),
        Column("growth", INTEREST, "Equities and property: the mean yearly rise in prices.", default=0),
        Column("income_tax", _TAX, "Tax on income.", default=0),
        Column("tax_paid", Choice({"at once": False, "after the year end": True}), "When that is paid.",
               default="at once"),
        Column("gains_tax", _TAX, "Tax on gains realised. It is paid after the year end.", default=0),
        Column("cost", Rate(0, 2), "The book and tax cost of what is now held, over its market value.", default="100%"),
        Column("new_money", Rate(), "Its share of the money to be invested. The shares add up to 100%.", default=0),
        Column("sale_order", Number(1, 4, whole=True),
               "Lower numbers are sold first; kinds with the same number are sold in proportion.", default=1),
        Column("fall", Rate(0, 0.95), "Equities and property: the fall in the mismatching test.", default=0),
    ),
)  # fmt: skip
GENERATOR_COLUMNS = (
    Column("scenarios", Number(0, 1_000_000, whole=True), "How many to generate.", default=1000),
    Column("seed", Number(0, 1e12, whole=True), "The same seed gives the same scenarios.", default=1),
    Column("inflation_volatility", Rate(0, 0.09), "The standard deviation of a year's shock to inflation.", default=0),
    Column("inflation_persistence", _SHARE, "The share of it that lasts into the next year.", default=0.6),
    Column("yield_volatility", Rate(0, 0.5), "That of a year's shock to yields, as a share of them.", default=0),
    Column("yield_persistence", _SHARE, "The share of it that lasts into the next year.", default=0.85),
    Column("yield_to_inflation", _SHARE, "The share of unexpected inflation that passes into yields.", default=0.3),
    Column("equity_volatility", Rate(0, 0.6), "That of a year's change in the log of share prices.", default=0),
    Column("equity_yield_correlation", _CORRELATION, "Between shocks to shares and to yields.", default=-0.3),
    Column("property_volatility", Rate(0, 0.6), "That of a year's change in the log of property prices.", default=0),
    Column("property_equity_correlation", _CORRELATION, "Between shocks to property and to shares.", default=0.5),
)
ECONOMY = Sheet(
    "economy",
    "The generator of scenarios, whose defaults are illustrative and not calibrated, and the bonus rule.",
    (
        *GENERATOR_COLUMNS,
        Column("reversionary_response", Rate(0, 2),
               "The share of the recent mean return above or below the central one that is added to the bonus rate.",
               default=0),
        Column("terminal_response", Rate(0, 10),
               "The change in terminal bonus, as a share of the scale, for each unit of recent excess return in total.",
               default=0),
        Column("smoothing", Number(1, 50, whole=True), "The years that count as recent.", default=5),
    ),
    settings=True,
)  # fmt: skip
SCENARIOS = Sheet(
    "scenarios",
    "Scenarios of your own, in place of the generator: one row for each year of each.",
    (
        Column("scenario", Text(), "Its name or number.", True),
        Column("year", Number(1, 1000, whole=True), "From 1.", True),
        Column("inflation", Rate(-0.5, 0.9), "In the year. If the column is absent, as expected."),
        Column("cash_yield", Rate(-0.2, 0.9), "In the year. If absent, as on the investment sheet; so too below."),
        Column("gilt_yield", Rate(-0.05, 0.9), "At the year's end."),
        Column("equity_growth", Rate(-0.99, 3), "The rise in share prices in the year, without dividends."),
        Column("property_growth", Rate(-0.99, 3), "The rise in property prices in the year, without rents."),
    ),
)
ESTATE_SHEETS = (ESTATE, RESERVING, CLOSED_FORM, INVESTMENT, ECONOMY, SCENARIOS)
