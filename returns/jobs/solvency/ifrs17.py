"""The bridge from IFRS 17 equity, for an office that is too large for `ifrs17` to assess as well.

IFRS 17 is imported only for such an office.
"""

from contextlib import suppress

from returns import workers
from returns.engines.solvency.investigation import Investigation
from returns.errors import InputError
from returns.jobs.parts import limits
from returns.loaders.office.accounts import LEDGER
from returns.loaders.office.assets import ASSETS
from returns.loaders.office.ifrs17_sheets import states_ifrs17
from returns.loaders.office.policy_sheet import POLICIES
from returns.loaders.sheets.reader import Reader
from returns.loaders.solvency.load import SolvencyOptions
from returns.model.ifrs17.terms import OfficeInput
from returns.reports.report import Report


def _is_large(reader: Reader) -> bool:
    with suppress(InputError):
        if grid := reader.grid(POLICIES):
            return grid.height > limits.MOST_ROWS_BRIDGED
    return False


def read_for_bridge(reader: Reader, options: SolvencyOptions) -> OfficeInput | None:
    """None if this report is to have no bridge, or if it lacks the regime or the curve that it needs in any case."""
    if not (states_ifrs17(reader) and reader.has(ASSETS) and reader.has(LEDGER) and _is_large(reader)):
        return None
    from returns.loaders.ifrs17.office import load_ifrs17

    given = load_ifrs17(reader, options)
    return given if given.states_solvency else None


def with_bridge(report: Report, given: OfficeInput, investigation: Investigation) -> Report:
    from returns.engines.ifrs17.bridges import Bridges
    from returns.engines.ifrs17.office.year import office_year
    from returns.jobs.ifrs17.bridges import OWN_FUNDS, caveats, with_steps

    year = office_year(given)
    workers.give_back_memory()
    steps = Bridges(given, year).to_own_funds(investigation.position, investigation.assessment)
    return with_steps(report, {OWN_FUNDS: steps}, caveats(year))
