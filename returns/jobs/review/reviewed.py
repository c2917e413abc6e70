"""One filing through the engines: recomputed, read by meaning, and restated."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property

from returns.engines.review.causes import Finding
from returns.engines.review.published import Published, published
from returns.engines.review.recomputation import Recomputation, recompute
from returns.engines.review.relations import Comparison
from returns.engines.review.restatement import Basis, Cover, restated
from returns.engines.review.special_cases import Rules
from returns.jobs.review.layouts import open_cells, relations_of, usable
from returns.loaders.solvency.regimes import OF_REVIEW, regimes, rules_of
from returns.model.filings import Code, Filing, ReviewRules
from returns.model.solvency.capital_rules import CapitalRules

_SIGNS = {"EUR": "€", "GBP": "£"}


@dataclass(frozen=True)
class Reviewed:
    given: Filing
    """With every figure that was read, whether or not it could be used."""
    recomputation: Recomputation
    published: Published
    covers: Mapping[Basis, Cover]

    @property
    def filing(self) -> Filing:
        return self.recomputation.completed

    @property
    def currency(self) -> str:
        """If the input does not say, the regime's."""
        return self.given.currency or _SIGNS[regimes()[self.filing.regime].currency]

    @property
    def is_in_doubt(self) -> bool:
        return bool(self.recomputation.findings or self.given.unread)

    @cached_property
    def by_figure(self) -> dict[Code, Comparison]:
        """For each figure that was tested, a comparison that fails, or else the first. In the templates' order."""
        chosen: dict[Code, Comparison] = {}
        for each in sorted(self.recomputation.comparisons, key=lambda each: each.agrees):
            chosen.setdefault(each.relation.cell, each)
        return dict(sorted(chosen.items(), key=lambda item: open_cells()[item[0]]))

    def finding_of(self, comparison: Comparison) -> Finding | None:
        return next((each for each in self.recomputation.findings if comparison in each.comparisons), None)

    def unit_of(self, code: Code) -> float:
        """That in which the figure is printed, or would be."""
        if code.is_ratio:
            return 1.0
        if (figure := self.given.figures.get(code)) and figure.value:
            return figure.unit
        units = Counter(
            each.unit
            for cell, each in self.given.figures.items()
            if cell.template == code.template and each.value and not cell.is_ratio
        )
        return units.most_common(1)[0][0] if units else 1.0


@cache
def rules_for(regime: str) -> Rules:
    capital, further = rules_of(CapitalRules, "capital", regime), rules_of(ReviewRules, OF_REVIEW, regime)
    return Rules(regimes()[regime], capital, further)


def reviewed(given: Filing) -> Reviewed:
    found = _recomputed(usable(given))
    if found.findings and given.regime == "eu" and not given.regime_is_stated:
        # An insurer may show the rules of 2027 early, and its codes need not say so.
        later = _recomputed(replace(usable(given), regime="eu-2027"))
        if len(later.findings) < len(found.findings):
            remark = (
                "the figures follow the rules from 2027, and were reviewed on those. To prevent that, give --regime."
            )
            found = replace(later, remarks=[remark, *later.remarks])
    amounts = published(found.completed)
    return Reviewed(given, found, amounts, restated(amounts, rules_for(found.filing.regime).capital))


def _recomputed(filing: Filing) -> Recomputation:
    return recompute(filing, relations_of(filing), rules_for(filing.regime))


def latest(reviews: Sequence[Reviewed]) -> list[Reviewed]:
    """Each insurer's. The reviews come in order of date."""
    return list({each.given.insurer: each for each in reviews}.values())
