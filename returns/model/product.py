"""A class of business, and the terms that all its policies share."""

from dataclasses import dataclass, replace

from returns.model.basis import Basis
from returns.model.mortality import Mortality
from returns.model.scale import NIL, Scale
from returns.model.treaty import Treaty
from returns.model.vocabulary import BonusKind, Category, PaidUpRule, PolicyType, Territory

ONLY_FUND = "Long-term fund"


@dataclass(frozen=True)
class SurrenderTerms:
    """A net premium value on `basis`; or premiums accumulated; or, with neither, the reserve."""

    basis: Basis | None = None
    bonus_interest: float | None = None
    premium_zillmer: float = 0.0
    accrued_premiums: Scale | None = None
    accrual_rate: float = 0.0
    after_years: float = 0.0
    paid_up: PaidUpRule = PaidUpRule.BY_VALUE


@dataclass(frozen=True)
class LinkedTerms:
    allocation: Scale
    bid_offer_spread: float = 0.0
    policy_fee: float = 0.0
    management_charge: float = 0.0
    mortality_charge: Mortality | None = None
    capital_years: float = 0.0
    capital_charge: float = 0.0
    capital_penalty: Scale = NIL
    unit_penalty: Scale = NIL
    funding_rate: float = 0.0
    investment_risk: bool = False
    charges_capped: bool = False
    unit_price: float | None = None
    opening_unit_price: float | None = None
    guaranteed_growth: float = 0.0
    mvr_limit: float = 0.0
    mvr_free_year: float | None = None
    mvr_free_every: float | None = None
    """These six are for unitised with-profits. MVR is the market value reduction."""


@dataclass(frozen=True)
class Product:
    """One line of the valuation summary. `basis` and `experience` name rows of their sheets."""

    name: str
    description: str
    type: PolicyType
    with_profits: bool
    basis: str
    fund: str = ONLY_FUND
    category: Category = Category.LIFE
    territory: Territory = Territory.UK
    miscellaneous: bool = False
    declared_bonus: float = 0.0
    opening_declared_bonus: float = 0.0
    bonus_kind: BonusKind = BonusKind.COMPOUND
    experience: str = ""
    surrender: SurrenderTerms = SurrenderTerms()
    linked: LinkedTerms | None = None
    """Of a class with units, whether they are linked or with profits."""
    stated_bonus_kind: BonusKind | None = None
    """None if the cell was blank, and `bonus_kind` is only a default."""
    treaties: tuple[Treaty, ...] = ()

    @property
    def is_linked(self) -> bool:
        """Whether its units follow the assets of a linked fund."""
        return self.type is PolicyType.UNIT_LINKED

    def kind_of_bonus(self, assumed: BonusKind) -> BonusKind:
        """The kind of bonus is a term of the class. A basis or an experience decides only if the class is silent."""
        return self.stated_bonus_kind or assumed


def class_basis(basis: Basis, product: Product | None) -> Basis:
    """The basis as it applies to a class. A bare list of policies has no products."""
    return basis if product is None else replace(basis, bonus_kind=product.kind_of_bonus(basis.bonus_kind))
