"""A random small office whose year goes just as was assumed. Its books are kept here, with none of the product's code.

Counts are fractions, so that deaths and withdrawals can be exactly those expected. Premiums, running expenses and
annuities in advance are paid at the start of a step, claims at its end, and the transfer at the year end.
"""

import random
from collections import Counter
from dataclasses import dataclass, field, replace

import pandas as pd
from helpers import by_hand, published_rates

AM92, VALUATION_RATE, BONUS_RATE, PREMIUMS_RETURNED = 2360, 0.02, 0.015, 0.8
ALLOCATION, FEE, FUND_CHARGE, UNIT_GROWTH = 0.96, 24.0, 0.01, 0.045
SHARES = {"Own": 1.0, "Shared": 0.1}
TYPES = {
    "END": "endowment",
    "WL": "whole life",
    "TERM": "term",
    "PURE": "pure endowment",
    "ANN": "annuity",
    "DEF": "deferred annuity",
    "UL": "unit linked",
    "WP": "endowment",
}
PAY_ON_DEATH, RETURN_PREMIUMS = ("END", "WL", "TERM", "UL", "WP"), ("END", "WL", "PURE", "DEF")


@dataclass
class Assumed:
    steps: int
    spot_rates: list
    tax: float
    mortality: float
    withdrawals: float
    inflation: float
    commission: float
    running_cost: float
    claim_cost: float


@dataclass
class Policy:
    """`months` is the duration. With two ages, it ends at the first death unless it is for the last survivor."""

    name: str
    kind: str
    fund: str
    count: float
    ages: list
    months: int
    term: int | None
    benefit: float
    premium: float
    frequency: int
    reinsured: float
    bonus: float = 0.0
    escalation: float = 0.0
    in_arrears: bool = False
    guaranteed: float = 0.0
    unit_value: float = 0.0
    last_survivor: bool = False

    @property
    def class_name(self):
        return f"{'LAST' if self.last_survivor else self.kind}-{self.fund}"

    def row(self, year, price):
        row = {
            "policy_id": self.name,
            "class": self.class_name,
            "count": self.count,
            "annuity" if self.kind in ("ANN", "DEF") else "sum_assured": self.benefit,
            "premium": self.premium,
            "frequency": self.frequency,
            "term": self.term,
            "reinsured": f"{self.reinsured:.0%}",
            "bonus": self.bonus or None,
            "guaranteed_value": self.guaranteed or None,
            "lives": "joint life" if len(self.ages) == 2 else "single",
        }
        if self.last_survivor and len(self.ages) == 2:
            row["lives"] = "last survivor"
        lives = zip(("", "second_"), self.ages, strict=False)
        if self.months % 12:
            row |= {"duration": self.months / 12} | {f"{life}entry_age": age for life, age in lives}
        else:
            began = year - self.months // 12
            row |= {"start_date": f"{began}-12-31"} | {
                f"{life}birth_date": f"{began - age}-12-31" for life, age in lives
            }
        if self.kind == "ANN":
            row |= {
                "escalation": f"{self.escalation:.0%}",
                "annuity_timing": "arrears" if self.in_arrears else "advance",
            }
        if self.kind == "UL":
            row |= {"units": self.unit_value / price, "linked_fund": "Managed"}
        return row


@dataclass
class Books:
    """One fund's. `assets` include the units."""

    assets: float
    analysis: Counter = field(default_factory=Counter)
    ledger: Counter = field(default_factory=Counter)

    def enter(self, policy, item, account, amount):
        self.analysis[item, policy.class_name] += amount
        self.ledger[account] += amount
        self.assets += amount if account in ("premiums", "reinsurance recoveries") else -amount

    def pay_claim(self, policy, item, amount):
        self.enter(policy, item, "claims", amount)
        self.enter(policy, "reinsurance recoveries", "reinsurance recoveries", amount * policy.reinsured)


def random_policy(chance, name, kind, steps):
    whole_years = steps == 1 or kind == "WP" or chance.random() < 0.3
    months = 12 * chance.randint(1, 12) if whole_years else chance.randint(1, 150)
    to_run = chance.choice([2, 5, 15] if kind in ("WP", "DEF") else [1, 2, 5, 15])
    term = None if kind in ("WL", "ANN") else months // 12 + to_run
    benefit = 1000.0 * (chance.randint(2, 9) if kind in ("ANN", "DEF") else chance.randint(20, 90))
    premium = {"ANN": 0, "TERM": 0.006, "WL": 0.025, "DEF": 12 / (term or 1)}.get(kind, 0.9 / (term or 1)) * benefit
    lives = chance.choice([1, 1, 2]) if kind in ("END", "WL", "TERM", "ANN") else 1
    policy = Policy(
        name=name,
        kind=kind,
        fund="Shared" if kind == "WP" else "Own" if kind == "UL" else chance.choice(list(SHARES)),
        count=float(chance.randint(5, 200)),
        ages=[chance.randint(60, 75) if kind == "ANN" else chance.randint(30, 55) for _ in range(lives)],
        months=months,
        term=term,
        benefit=benefit,
        premium=float(round(premium)),
        frequency=1 if steps == 1 else chance.choice([1, 4, 12]),
        reinsured=0.0 if kind in ("UL", "WP") else chance.choice([0.0, 0.3, 0.6]),
    )
    if kind == "ANN":
        policy.escalation, policy.in_arrears = chance.choice([0.0, 0.03]), chance.random() < 0.5
        if lives == 2 and whole_years and chance.random() < 0.7:
            policy.last_survivor, policy.ages[1] = True, policy.ages[0] - 3
    if kind == "WP":
        policy.bonus = 0.1 * benefit
    if kind == "UL":
        policy.unit_value = policy.premium * months / 12
    if kind in ("END", "WL") and chance.random() < 0.4:
        policy.guaranteed = 0.7 * benefit
    return policy


def yearly_rates(policy):
    return [published_rates(AM92)[age + policy.months // 12] for age in policy.ages]


def by_survivor(before, after):
    """A row keeps its reference at a first death, so each life that is left alone needs a row at both dates."""
    if not before.last_survivor:
        return [(before, after)]
    qx, qy = yearly_rates(before)
    alone = {"x": (before.count * qy * (1 - qx), before.ages[0]), "y": (before.count * qx * (1 - qy), before.ages[1])}
    widowed = sum(count for count, _ in alone.values())
    rows = [(replace(before, count=before.count - widowed), replace(after, count=after.count - widowed))]
    for life, (count, age) in alone.items():
        own = {"name": before.name + life, "count": count}
        rows.append((replace(before, **own), replace(after, ages=[age], **own)))
    return rows


def chance_of_dying(policy, assumed):
    """In the coming step. Each life's deaths are spread evenly over its year of age."""
    living, gone = 1.0, policy.months % 12 / 12
    if policy.last_survivor:
        qx, qy = yearly_rates(policy)
        return 1 - (1 - qx * qy * (gone + 1 / assumed.steps) ** 2) / (1 - qx * qy * gone**2)
    for age in policy.ages:
        q = assumed.mortality * published_rates(AM92)[age + policy.months // 12]
        living *= (1 - q * (gone + 1 / assumed.steps)) / (1 - q * gone)
    return 1 - living


def is_due(policy):
    return policy.months % (12 // policy.frequency) == 0


def start_step(policy, assumed, prices, books):
    if is_due(policy):
        premiums = policy.count * policy.premium / policy.frequency
        books.enter(policy, "regular premiums", "premiums", premiums)
        books.enter(policy, "reinsurance premiums", "reinsurance premiums", premiums * policy.reinsured)
        books.enter(policy, "renewal commission", "expenses", premiums * assumed.commission)
        if policy.kind == "ANN" and not policy.in_arrears:
            books.pay_claim(policy, "annuities", policy.count * policy.benefit / policy.frequency)
        if policy.kind == "UL":
            policy.unit_value += ALLOCATION * policy.premium / policy.frequency
    if policy.kind == "UL":
        policy.unit_value -= FEE / assumed.steps
    if policy.months >= 12:
        books.enter(
            policy, "maintenance expenses", "expenses", policy.count * assumed.running_cost * prices / assumed.steps
        )


def surrender_value(policy):
    if policy.kind not in RETURN_PREMIUMS:
        return policy.unit_value
    instalments = -(-policy.months // (12 // policy.frequency))
    return max(PREMIUMS_RETURNED * instalments * policy.premium / policy.frequency, policy.guaranteed)


def end_step(policy, assumed, prices, books):
    """Gives the exits, as cause, count and the claim of each."""
    died = policy.count * chance_of_dying(policy, assumed)
    withdrawals = 0.0 if policy.kind in ("ANN", "WP") else assumed.withdrawals
    withdrew = (policy.count - died) * (1 - (1 - withdrawals) ** (1 / assumed.steps))
    policy.count -= died + withdrew
    policy.months += 12 // assumed.steps
    policy.unit_value *= ((1 + UNIT_GROWTH) * (1 - FUND_CHARGE)) ** (1 / assumed.steps)
    on_death = max(policy.benefit + policy.bonus, policy.unit_value) if policy.kind in PAY_ON_DEATH else 0.0
    exits = [
        ("death", died, on_death),
        ("lapse" if policy.kind == "TERM" else "surrender", withdrew, surrender_value(policy)),
    ]
    if policy.kind == "ANN" and policy.in_arrears and is_due(policy):
        books.pay_claim(policy, "annuities", policy.count * policy.benefit / policy.frequency)
    if policy.months % 12 == 0:
        policy.benefit *= 1 + policy.escalation
        if policy.kind == "WP":
            declare_bonus(policy, books)
    if policy.term and policy.months == 12 * policy.term:
        on_maturity = {"TERM": 0.0, "UL": policy.unit_value}.get(policy.kind, policy.benefit)
        exits.append(("maturity" if on_maturity else "expiry", policy.count, on_maturity))
        policy.count = 0.0
    for cause, count, claim in exits:
        if claim:
            books.pay_claim(
                policy, {"death": "deaths", "surrender": "surrenders", "maturity": "maturities"}[cause], count * claim
            )
        if claim and cause != "surrender":
            books.enter(policy, "maintenance expenses", "expenses", count * assumed.claim_cost * prices)
    return [each for each in exits if each[1]]


def declare_bonus(policy, books):
    new, years = BONUS_RATE * (policy.benefit + policy.bonus), policy.months // 12
    assurance, endowment, _ = by_hand(AM92, VALUATION_RATE, policy.ages[0] + years, policy.term - years)
    policy.bonus += new
    books.ledger["transfer to shareholders"] += policy.count * new * (assurance + endowment) / 9


def units_held(policies):
    return sum(policy.count * policy.unit_value for policy in policies)


def earn_interest(books, in_units, assumed):
    net = (books.assets - in_units) * ((1 + assumed.spot_rates[0] * (1 - assumed.tax)) ** (1 / assumed.steps) - 1)
    on_units = in_units * ((1 + UNIT_GROWTH) ** (1 / assumed.steps) - 1)
    gross = net / (1 - assumed.tax)
    books.ledger.update({"investment income": gross, "tax": gross - net, "linked gains": on_units})
    books.assets += net + on_units


def run_the_year(policies, assumed, funds):
    exits = []
    for step in range(assumed.steps):
        early, late = ((1 + assumed.inflation) ** (each / assumed.steps) for each in (step, step + 1))
        in_force = [policy for policy in policies if policy.count]
        for policy in in_force:
            start_step(policy, assumed, early, funds[policy.fund])
        for name, books in funds.items():
            earn_interest(books, units_held(each for each in in_force if each.fund == name), assumed)
        for policy in in_force:
            for cause, count, claim in end_step(policy, assumed, late, funds[policy.fund]):
                date = f"2025-{(step + 1) * 12 // assumed.steps:02}-15"
                at_term = cause in ("maturity", "expiry")
                exits.append((policy.name, cause, None if at_term else date, count, count * claim))
    funds["Own"].ledger["transfer to shareholders"] = 50_000.0
    for books in funds.values():
        books.assets -= books.ledger["transfer to shareholders"]
    for policy in policies:
        policy.guaranteed = 0.0
    return pd.DataFrame(exits, columns=["policy_id", "cause", "date", "count", "paid"])


def curves(spot_rates):
    """The opening curve by year, and month by month the curve that it implies a year later."""

    def growth(months):
        return (1 + spot_rates[min((months - 1) // 12, len(spot_rates) - 1)]) ** (months / 12)

    opening = [{"scale": "opening", "year": year, "rate": rate} for year, rate in enumerate(spot_rates, 1)]
    closing = []
    for months in range(1, 12 * 95):
        rate = (growth(12 + months) / growth(12)) ** (12 / months) - 1
        closing.append({"scale": "closing", "year": (months + 11) // 12, "month": (months - 1) % 12 + 1, "rate": rate})
    scales = pd.DataFrame(opening + closing)
    return scales.assign(rate=[f"{rate:.14%}" for rate in scales["rate"]])


def assumption_sheets(assumed, curve, prices):
    costs = {"inflation": f"{assumed.inflation:.0%}", "claim_per_policy": assumed.claim_cost * prices}
    experience = costs | {
        "interest": curve,
        "tax_rate": f"{assumed.tax:.0%}",
        "unit_growth": f"{UNIT_GROWTH:.1%}",
        "mortality": f"{assumed.mortality:.0%} AM92",
        "commission": f"{assumed.commission:.0%}",
        "renewal_per_policy": assumed.running_cost * prices,
    }
    basis = {"interest": f"{VALUATION_RATE:.0%}", "mortality": "AM92"}
    with_costs = basis | costs | {"method": "gross premium", "renewal_per_policy": 70 * prices}
    # Projected non-unit reserves follow the units at the valuation's growth, so no other would be exact.
    with_costs["unit_growth"] = experience["unit_growth"]
    return {
        "experience": pd.DataFrame(
            [
                experience | {"experience": "usual", "withdrawals": f"{assumed.withdrawals:.0%}"},
                experience | {"experience": "as valued", "mortality": "AM92"},
                experience | {"experience": "WP", "bonus_rate": f"{BONUS_RATE:.1%}"},
            ]
        ),
        "bases": pd.DataFrame([basis | {"basis": "net", "method": "net premium"}, with_costs | {"basis": "gross"}]),
    }


def product(chance, policy):
    kind, fund = policy.kind, policy.fund
    row = {"class": policy.class_name, "type": TYPES[kind], "fund": fund, "with_profits": "no", "experience": "usual"}
    row["basis"] = "gross" if kind == "UL" else chance.choice(["net", "gross"])
    if policy.last_survivor:
        # Its projected reserve blends the lives left by the valuation's mortality, so no other would be exact.
        row["experience"] = "as valued"
    if kind in RETURN_PREMIUMS:
        row |= {"accrued_premiums": f"{PREMIUMS_RETURNED:.0%}", "accrual_rate": "0%"}
    if kind == "WP":
        row |= {"basis": "net", "with_profits": "yes", "experience": "WP", "declared_bonus": f"{BONUS_RATE:.1%}"}
    return row


def asset_register(assets, in_units):
    rows = [{"asset": fund, "kind": "deposits", "fund": fund, "market_value": value} for fund, value in assets.items()]
    if in_units:
        rows[0]["market_value"] -= in_units
        rows.append(
            {"asset": "Shares", "kind": "equities", "fund": "Own", "linked_fund": "Managed", "market_value": in_units}
        )
    return pd.DataFrame(rows).assign(income=lambda assets: 0.04 * assets["market_value"])


def book_sheets(funds, opening_assets):
    ledger, analysis = [], []
    for fund, books in funds.items():
        ledger += [(fund, account, amount, None) for account, amount in books.ledger.items() if amount]
        ledger.append((fund, "fund brought forward", opening_assets[fund], opening_assets[fund]))
        ledger.append((fund, "fund carried forward", books.assets, opening_assets[fund]))
        analysis += [(item, name, amount) for (item, name), amount in books.analysis.items() if amount]
    ledger.append(
        ("Shareholders", "dividends", sum(each.ledger["transfer to shareholders"] for each in funds.values()), None)
    )
    return {
        "ledger": pd.DataFrame(ledger, columns=["fund", "account", "amount", "last_year"]),
        "analysis": pd.DataFrame(analysis, columns=["item", "class", "amount"]),
    }


def settings(**values):
    return pd.DataFrame({"setting": list(values), "value": list(values.values())})


def simulated_office(seed):
    chance = random.Random(seed)
    first_rate, slope = chance.uniform(0.02, 0.06), chance.choice([0.0, 0.001, -0.0005])
    assumed = Assumed(
        steps=chance.choice([1, 12]),
        spot_rates=[first_rate + slope * year for year in range(10)],
        tax=chance.choice([0.0, 0.2]),
        mortality=chance.choice([0.7, 0.9]),
        withdrawals=chance.choice([0.0, 0.04, 0.1]),
        inflation=chance.choice([0.0, 0.03, 0.05]),
        commission=chance.choice([0.0, 0.02]),
        running_cost=chance.choice([30.0, 60.0]),
        claim_cost=chance.choice([0.0, 100.0]),
    )
    kinds = [chance.choice(["WL", "ANN"]), *chance.choices(list(TYPES), k=4)]
    policies = [random_policy(chance, f"P{number}", kind, assumed.steps) for number, kind in enumerate(kinds)]
    opening, opening_units = [replace(policy) for policy in policies], units_held(policies)
    opening_assets = dict.fromkeys(SHARES, 1e6)
    for policy in policies:
        opening_assets[policy.fund] += policy.count * policy.benefit * (40 if policy.kind in ("ANN", "DEF") else 2)
    funds = {name: Books(assets) for name, assets in opening_assets.items()}
    exits = run_the_year(policies, assumed, funds)
    price, closing_units = (1 + UNIT_GROWTH) * (1 - FUND_CHARGE), units_held(policies)
    steps = "yearly" if assumed.steps == 1 else "monthly"
    classes = {policy.class_name: policy for policy in policies}
    rows = [row for pair in zip(opening, policies, strict=True) for row in by_survivor(*pair)]
    sheets = {
        "office": settings(name="Simulated", valuation_date="2025-12-31", steps=steps),
        "profit": settings(risk_discount_rate=chance.choice(["7%", "10%"]), solvency_cost=chance.choice(["yes", "no"])),
        "funds": pd.DataFrame({"fund": list(SHARES), "shareholder_share": [f"{each:.0%}" for each in SHARES.values()]}),
        "products": pd.DataFrame([product(chance, policy) for policy in classes.values()]),
        "scales": curves(assumed.spot_rates),
        "opening_policies": pd.DataFrame([before.row(2024, 1.0) for before, _ in rows]),
        "policies": pd.DataFrame([after.row(2025, price) for _, after in rows if after.count]),
        "exits": exits,
        "opening_assets": asset_register(opening_assets, opening_units),
        "assets": asset_register({name: books.assets for name, books in funds.items()}, closing_units),
        **book_sheets(funds, opening_assets),
        **assumption_sheets(assumed, "closing", 1 + assumed.inflation),
        **{f"opening_{name}": sheet for name, sheet in assumption_sheets(assumed, "opening", 1.0).items()},
    }
    if opening_units:
        terms = {"allocation": f"{ALLOCATION:.0%}", "policy_fee": FEE, "management_charge": f"{FUND_CHARGE:.0%}"}
        units = {
            "price": price,
            "in_issue": closing_units / price,
            "opening_price": 1,
            "opening_in_issue": opening_units,
        }
        sheets["linked_terms"] = pd.DataFrame([{"class": "UL-Own"} | terms])
        sheets["units"] = pd.DataFrame([{"linked_fund": "Managed"} | units])
    return sheets
