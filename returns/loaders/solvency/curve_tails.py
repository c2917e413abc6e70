"""From the rates given to rates for every year to 150, saying what was assumed on the way."""

from dataclasses import dataclass, replace

import numpy as np

from returns.actuarial.curves import YEARS, interpolated
from returns.actuarial.extrapolation import continued, extrapolated
from returns.errors import Problem
from returns.loaders.sheets.rows import Findings
from returns.loaders.solvency.curve_choice import CurveChoice
from returns.loaders.solvency.curve_quotes import Quotes, refusal
from returns.model.solvency.curves import LONGEST_MATURITY, Extrapolation, InterestRules, Method
from returns.model.solvency.regime import Regime
from returns.model.vocabulary import Floats

_SETTINGS = ("last_liquid_point", "ultimate_forward_rate", "alpha", "last_liquid_forward_rate")


@dataclass(frozen=True, eq=False)
class Completed:
    rates: Floats
    terms: Extrapolation | None
    tail_replaced: bool = False


@dataclass(frozen=True)
class Tails:
    quotes: Quotes
    choice: CurveChoice
    regime: Regime
    rules: InterestRules
    currency: str | None
    findings: Findings

    def completed(self) -> Completed:
        quotes, published = self.quotes, self._published_terms()
        changed = [
            name for name in _SETTINGS if getattr(self.choice, name) not in (None, getattr(published, name, None))
        ]
        if published and not changed and not self.choice.extrapolate:
            terms, replacing = published, False
            if published.method is not self.rules.method:
                self._warn_of_older_tail(published)
        elif stated := self._stated_terms(published, changed):
            terms, replacing = stated, self.choice.extrapolate or published is not None
        else:
            return Completed(self._at_last_forward(), None)
        if terms.last_liquid_point > self._last_year:
            place = self.choice.where("last_liquid_point") if self.choice.last_liquid_point else quotes.place
            message = (
                f"the last liquid point is {terms.last_liquid_point} years, but the rates end at {self._last_year}."
            )
            raise refusal(place, f"{message} Give rates up to it.")
        if self._last_year == LONGEST_MATURITY and not replacing:
            self._check_settings_of_kept_tail(changed)
            return Completed(self.yearly(quotes.rates), terms)
        return self._extrapolated(terms, replacing)

    def yearly(self, rates: Floats) -> Floats:
        """For each whole year, as far as the file goes."""
        return interpolated(rates, self.quotes.maturities, YEARS[: self._last_year])

    def warn_of_gaps(self) -> None:
        maturities, years = self.quotes.maturities, YEARS[: self._last_year]
        if len(missing := years[~np.isin(years, maturities)]):
            others = f" and {len(missing) - 1} later years" if len(missing) > 1 else ""
            self._warn(f"there is no rate for year {missing[0]:g}{others}. The gaps were filled by interpolation.")
        if (maturities % 1).any():
            self._warn("only the rates at whole years are kept. Within each year the forward rate is taken as level.")

    @property
    def _last_year(self) -> int:
        return int(self.quotes.maturities[-1])

    def _published_terms(self) -> Extrapolation | None:
        """A workbook does not name its method, so that is told from its date."""
        terms, date, since = self.quotes.extrapolation, self.quotes.date, self.regime.since
        if terms and self.rules.method is Method.SMOOTHING and date and since and date >= since:
            alpha = terms.alpha or self.rules.smoothing_alpha_of(self.currency)
            return replace(terms, method=Method.SMOOTHING, convergence_point=None, alpha=alpha)
        return terms

    def _stated_terms(self, published: Extrapolation | None, changed: list[str]) -> Extrapolation | None:
        """For the regime's method: the user's settings, and the workbook's where those are blank."""
        choice, rules = self.choice, self.rules
        point, ultimate, alpha = choice.last_liquid_point, choice.ultimate_forward_rate, choice.alpha
        if published:
            point = point or published.last_liquid_point
            ultimate = published.ultimate_forward_rate if ultimate is None else ultimate
        if ultimate is None:
            if needing := [*changed, "extrapolate"] if choice.extrapolate else changed:
                raise refusal(choice.where(needing[0]), "this needs an ultimate forward rate. Give that too.")
            return None
        if point is None and self._last_year == LONGEST_MATURITY:
            message = f"the rates run to {LONGEST_MATURITY} years, so this needs a last liquid point. Give that too."
            raise refusal(choice.where("ultimate_forward_rate"), message)
        point, convergence = int(point or self._last_year), None
        if published and published.method is rules.method and (not changed or rules.method is Method.SMOOTHING):
            alpha, convergence = alpha or published.alpha, published.convergence_point
        elif rules.method is Method.SMOOTHING:
            alpha = alpha or rules.smoothing_alpha_of(self.currency)
        elif alpha is None:
            as_published = published.convergence_point if published and point == published.last_liquid_point else None
            convergence = as_published or rules.convergence_point(point)
        return Extrapolation(point, ultimate, convergence, alpha, rules.method, choice.last_liquid_forward_rate)

    def _extrapolated(self, terms: Extrapolation, replacing: bool) -> Completed:
        quotes, point = self.quotes, terms.last_liquid_point
        given = self.yearly(quotes.rates)
        known = np.union1d(np.floor(quotes.maturities[quotes.maturities >= 1]), [point])
        rates, found = extrapolated(given[known.astype(int) - 1], known, terms, self.rules)
        if terms.method is Method.SMOOTHING and terms.last_liquid_forward_rate is None:
            self._warn(
                f"the last liquid forward rate was taken as {found.last_liquid_forward_rate:.3%}, the forward rate "
                f"over the {min(self.rules.liquid_forward_years, point)} years to year {point}. EIOPA weights several "
                "by the volumes traded, so give its figure as last_liquid_forward_rate."
            )
        if not replacing:
            return Completed(continued(np.append(rates[:point], given[point:]), rates), found)
        if point < self._last_year:
            self._warn(f"the rates after {point} years were replaced, by {terms.method}, as the settings ask.")
        return Completed(rates, found, tail_replaced=True)

    def _at_last_forward(self) -> Floats:
        if self._last_year < LONGEST_MATURITY:
            self._warn(
                f"the rates end at {self.quotes.maturities[-1]:g} years, and were continued at the last forward rate. "
                f"To extrapolate by {self.rules.method}, give ultimate_forward_rate."
            )
        if self.rules.method is Method.SMOOTHING:
            self._warn(
                f"{self.regime.name} extrapolates the shocked curves afresh, but the table of shocks was used at every "
                "maturity. Give last_liquid_point and ultimate_forward_rate."
            )
        return interpolated(self.quotes.rates, self.quotes.maturities, YEARS)

    def _warn_of_older_tail(self, terms: Extrapolation) -> None:
        self._warn(
            f"this curve was used as it stands, with a {terms.method} tail after {terms.last_liquid_point} years. "
            f"{self.regime.name} has a new extrapolation: to use it, set extrapolate to yes."
        )

    def _check_settings_of_kept_tail(self, changed: list[str]) -> None:
        if "last_liquid_forward_rate" in changed:
            message = "this has no effect while the table's own tail is kept. Remove it, or set extrapolate to yes."
            raise refusal(self.choice.where("last_liquid_forward_rate"), message)
        if changed:
            message = (
                "the table's own rates were kept at every maturity, and these settings only say how its tail follows a "
                "change in the liquid rates. To replace the tail, set extrapolate to yes."
            )
            self._warn(message, self.choice.where(changed[0]))

    def _warn(self, message: str, place: Problem | None = None) -> None:
        self.findings.warnings.append(replace(place or self.quotes.place, message=message))
