"""What becomes of each sheet and column at a year end."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field

import pandas as pd

from returns.loaders.office.scales import RateOrScale
from returns.loaders.sheets.columns import Date, Sheet, code
from returns.loaders.starters import AFRESH
from returns.model.accounts import Account

A_YEAR = pd.DateOffset(years=1)
Frames = dict[str, pd.DataFrame]

_ENTERED_AFRESH = {
    "office": ("gilt_yield", "consols_yield", "price_inflation", "price_rise"),
    "funds": ("resilience_reserve",),
    "products": ("declared_bonus",),
    "linked_terms": ("unit_price",),
    "units": ("price", "in_issue", "held"),
    "controls": ("count", "benefit_amount", "premium_amount"),
    "assets": ("market_value", "inadmissible", "income", "nominal", "duration", "collateral"),
    "ledger": ("amount",),
    "analysis": ("amount",),
    "estate": ("assets",),
    "solvency": (
        "curve", "symmetric_adjustment", "justified_tax_asset", "foreseeable_dividends", "own_shares",
        "linked_expenses", "last_liquid_forward_rate", "scenario_file",
    ),
    "solvency_funds": ("matching_adjustment", "transitional", "time_value"),
    "capital": ("amount",),
    "other_charges": ("gross", "net"),
    "ifrs17": ("risk_adjustment",),
    "ifrs17_classes": ("time_value",),
}  # fmt: skip
"""Facts of the year. Any other column is a term or an assumption, and stays until it is changed."""

_NIL_IF_BLANK = {"symmetric_adjustment": 0.0}
_BECOME_OPENING = ("policies", "assets", "bases", "experience")
_EMPTIED = {
    "policies": ("policy_id",),
    "exits": ("policy_id", "cause", "date", "count", "paid"),
    "alterations": ("policy_id", "date", "kind"),
}
"""With the columns that they have at least."""


@dataclass
class NextYear:
    """`frames` start as this year's, by the sheet's name."""

    sheets: Mapping[str, Sheet]
    frames: Frames
    date: pd.Timestamp = field(default=pd.Timestamp.min)
    """This year's valuation date. Ready-made cash flows have none."""
    as_they_stand: dict[str, list[list[object]]] = field(default_factory=dict)

    @property
    def next_date(self) -> pd.Timestamp:
        """A year that ends with February does so in a leap year too."""
        later = self.date + A_YEAR
        return later + pd.offsets.MonthEnd(0) if self.date.is_month_end else later

    def setting(self, sheet: str, name: str) -> object:
        frame = self.frames.get(sheet)
        return frame[name].iloc[0] if frame is not None and name in frame and len(frame) else None

    def state(self, sheet: str, **settings: object) -> None:
        frame = self.frames.get(sheet, pd.DataFrame(index=[0]))
        self.frames[sheet] = frame.assign(**{name: pd.Series([each], dtype=object) for name, each in settings.items()})

    def roll(self) -> None:
        frames = self.frames
        for name in (name for name in _BECOME_OPENING if name in frames):
            frames[f"opening_{name}"] = frames[name].copy()
        self._keep_opening_scales()
        for name in ("ledger", "analysis"):
            if name in frames:
                frames[name] = _with_comparatives(frames[name])
        for name, frame in frames.items():
            frames[name] = _with_opening_columns(frame, self.sheets[name])
        for name in frames.keys() & _ENTERED_AFRESH.keys():
            frames[name] = _blanked(frames[name], _ENTERED_AFRESH[name])
        for name, least in _EMPTIED.items():
            columns = dict.fromkeys([*least, *frames.get(name, ())])
            frames[name] = pd.DataFrame([dict.fromkeys(columns, AFRESH)])
        if isinstance(adjustment := self.setting("solvency", "volatility_adjustment"), float) and adjustment:
            self.state("solvency", volatility_adjustment=AFRESH)
        self.state("office", valuation_date=self.next_date, opening_date=self.date)
        if "ledger" in frames:
            frames["ledger"] = _with_funds_brought_forward(frames["ledger"])
        if "assets" in frames:
            frames["assets"] = _not_redeemed(frames["assets"], self.next_date)
        if "new_business" in frames:
            frames["new_business"] = _a_year_later(frames["new_business"], self.sheets["new_business"])

    def drop_opening_curve(self) -> None:
        """The sheet, with any rows of the mapping that read it."""
        self.as_they_stand.pop("opening_curve", None)
        if (mapping := self.frames.get("mapping")) is not None:
            self.frames["mapping"] = mapping[mapping["sheet"] != "opening_curve"]

    def scales_in_use(self) -> set[str]:
        return {code(each) for name, frame in self.frames.items() for each in scales_named(frame, self.sheets[name])}

    def drop_old_scales(self) -> None:
        """Those that an earlier year end added, and that nothing names any longer."""
        if (scales := self.frames.get("scales")) is not None:
            is_old = scales["scale"].str.contains(r" at \d{4}(?:-\d\d-\d\d|\.\d+)?$")
            self.frames["scales"] = scales[~is_old | scales["scale"].map(code).isin(self.scales_in_use())]

    def _keep_opening_scales(self) -> None:
        """The opening assumptions get copies of their scales, so that a revised scale leaves them as they were."""
        if (scales := self.frames.get("scales")) is None:
            return
        copies, names = {}, scales["scale"].map(code)
        for sheet in (self.sheets["opening_bases"], self.sheets["opening_experience"]):
            frame = self.frames.get(sheet.name, pd.DataFrame())
            for column in (each.name for each in sheet.columns if isinstance(each.kind, RateOrScale)):
                for row, name in frame[column].items() if column in frame else ():
                    if isinstance(name, str):
                        frame.loc[row, column] = copy = f"{name} at {self.date:%Y-%m-%d}"
                        copies[code(copy)] = scales[names == code(name)].assign(scale=copy)
        self.frames["scales"] = pd.concat([scales[~names.isin(copies)], *copies.values()], ignore_index=True)


def scales_named(frame: pd.DataFrame, sheet: Sheet) -> set[str]:
    columns = [each.name for each in sheet.columns if isinstance(each.kind, RateOrScale) and each.name in frame]
    return {name for column in columns for name in frame[column] if isinstance(name, str)}


def _with_opening_columns(frame: pd.DataFrame, sheet: Sheet) -> pd.DataFrame:
    """Each column, such as price, is copied to its opening one, such as opening_price."""
    names = {column.name for column in sheet.columns}
    paired = [name for name in names if f"opening_{name}" in names]
    if not sheet.settings:
        paired = [name for name in paired if name in frame or f"opening_{name}" in frame]
    opening = frame.reindex(columns=paired).astype(object)
    for name in paired:
        # A blank in the opening column would mean next year's figure.
        if (nil := _NIL_IF_BLANK.get(name, sheet[name].default)) is not None and sheet[
            f"opening_{name}"
        ].default is None:
            opening[name] = opening[name].where(opening[name].notna(), nil)
    return frame.assign(**{f"opening_{name}": opening[name] for name in paired})


def _blanked(frame: pd.DataFrame, columns: Collection[str]) -> pd.DataFrame:
    """What was not needed this year is not asked for."""
    return frame.assign(**{name: frame[name].mask(frame[name].notna(), AFRESH) for name in columns if name in frame})


def _with_comparatives(books: pd.DataFrame) -> pd.DataFrame:
    books = books.reindex(columns=list(dict.fromkeys([*books, "amount"])))
    return books[books["amount"].notna()].assign(last_year=books["amount"]).reset_index(drop=True)


def _with_funds_brought_forward(ledger: pd.DataFrame) -> pd.DataFrame:
    """Each row carried forward gives one brought forward, in the place of last year's if there is one."""
    brought, carried = (
        ledger["account"] == each for each in (Account.FUND_BROUGHT_FORWARD, Account.FUND_CARRIED_FORWARD)
    )
    funds = ledger["fund"].map(lambda name: code(name or "")) if "fund" in ledger else pd.Series("", ledger.index)
    ledger, added = ledger.assign(amount=ledger["amount"].mask(brought, 0.0)), []
    for fund, rows in ledger[carried].groupby(funds[carried], sort=False):
        balance, places = rows["last_year"].sum(), ledger.index[brought & (funds == fund)]
        if len(places):
            ledger.loc[places[0], "amount"] = balance
        else:
            added.append(rows[:1].assign(account=str(Account.FUND_BROUGHT_FORWARD), amount=balance, last_year=None))
    return pd.concat([ledger, *added], ignore_index=True)


def _not_redeemed(assets: pd.DataFrame, date: pd.Timestamp) -> pd.DataFrame:
    if "redemption_date" not in assets:
        return assets
    return assets[~(pd.to_datetime(assets["redemption_date"]) <= date)].reset_index(drop=True)


def _a_year_later(plan: pd.DataFrame, sheet: Sheet) -> pd.DataFrame:
    dates = [each.name for each in sheet.columns if isinstance(each.kind, Date) and each.name in plan]
    return plan.assign(**{name: plan[name].map(lambda day: day + A_YEAR, na_action="ignore") for name in dates})
