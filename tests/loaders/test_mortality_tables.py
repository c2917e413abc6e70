from collections import Counter, defaultdict
from contextlib import suppress

import numpy as np
import pytest
from helpers import mortality, problems, sheet, write_workbook
from pytest import approx

import returns
from returns.actuarial.life_functions import assurance
from returns.actuarial.status import Life, single_life
from returns.loaders.mortality import catalogue
from returns.loaders.mortality.xtbml import TableRefused
from returns.loaders.parsing import CellError
from returns.model.mortality import AdjustedTable, Mortality

SHARES = 4


@pytest.mark.sweep
@pytest.mark.parametrize("share", range(SHARES))
def test_every_published_table_loads_or_is_refused_with_a_reason(share):
    numbers, loaded = sorted(catalogue.numbers())[share::SHARES], 0
    for number in numbers:
        try:
            table = catalogue.table(number)
        except TableRefused as reason:
            assert str(reason).startswith(("it ", "its ", "some of its ")), number
            continue
        loaded += 1
        for select, first in ((False, table.first_age), (True, table.first_select_age)):
            adjusted = AdjustedTable(table, select)
            lives = single_life(Mortality(adjusted, adjusted), Life(np.arange(first, table.last_age + 1.0)))
            assert assurance(lives, 0.0) == approx(1, abs=1e-12), number
    assert loaded > len(numbers) / 2


@pytest.mark.parametrize(
    ("typed", "male", "female"),
    [
        ("A67/70", 258, 258), ("A1967-70", 258, 258), ("a 1967\u201370 ult", 258, 258), ("A49/52", 257, 257),
        ("A1949-52", 257, 257), ("A1967-70 (5)", 259, 259), ("A1924-29", 256, 256), ("FA1975-78", 260, 260),
        ("am92", 2360, 2360), ("AM80", 262, 262), ("2360", 2360, 2360), ("a(55)", 812, 811), ("a(55) female", 811, 811),
        ("a(90)", 852, 851), ("PA(90)", 854, 853), ("PA90", 854, 853), ("S1PMA", 2386, 2386), ("ELT15", 1705, 1704),
    ],
)  # fmt: skip
def test_names(typed, male, female):
    found = mortality(typed)
    assert (found.male.table, found.female.table) == (catalogue.table(male), catalogue.table(female))


@pytest.mark.parametrize("typed", ["90% AM92 select -2 years", "PA(90)M +1 year", "112.5% A67/70(5)", "2513"])
def test_a_table_is_shown_as_it_can_be_typed(typed):
    assert str(mortality(typed).male) == typed


def test_select_rates_in_each_layout():
    assert catalogue.table(2360).rates[[40, 41, 42], [0, 1, 2]].tolist() == [0.000788, 0.000962, 0.001104]
    assert catalogue.table(258).rates[[60, 61, 62], [0, 1, 2]].tolist() == [0.00669904, 0.00970168, 0.01774972]
    assert catalogue.table(812).rates[[60, 61], [0, 1]].tolist() == [0.00841, 0.01402]
    # TM92 is filed by attained age, where every duration from 1 to 4 shares one rate.
    assert catalogue.table(2362).rates[60].tolist() == [0.004874, *[0.006181] * 4, 0.007754]


@pytest.mark.parametrize(
    ("typed", "message"),
    [
        ("A67/07", 'Did you mean "A67/70"'),
        ("1505", "not mortality"),
        ("2965", "ages in groups"),
        ("1501", "calendar year"),
        ("2829", "filed at ages 1 to 89"),
        ("3139", "adjustment factors"),
        ("PA(90) select", "no select rates"),
    ],
)
def test_refusals(typed, message):
    with pytest.raises(CellError, match=message):
        mortality(typed)


TERM = [["policy_id", "type", "sum_assured", "premium", "term", "entry_age", "duration"], ["1", "term", 1, 0, 2, 60, 0]]
RATES = [[60, 0.1], [61, 0.2], [62, 0.5]]


def test_own_table_on_its_own_sheet_or_in_a_file(tmp_path):
    book = write_workbook(tmp_path / "own.xlsx", {"policies": TERM, "House 2020": [["Age", "q(x)"], *RATES]})
    (tmp_path / "survivors.csv").write_text("x,lx\n60,1000\n61,900\n62,720\n")
    for name in ("House 2020", "survivors.csv"):
        assert returns.value(book, interest=0, mortality=name)["policies"]["reserve"].item() == approx(0.28)


def test_own_select_table(tmp_path):
    rates = [["table", "age", "duration", "q"], ["Own", 60, 0, 0.05], *(["Own", age, None, q] for age, q in RATES)]
    book = write_workbook(tmp_path / "own.xlsx", {"policies": TERM, "mortality": rates})
    reserve = returns.value(book, interest=0, mortality="Own select")["policies"]["reserve"].item()
    assert reserve == approx(1 - 0.95 * 0.8)


def test_xtbml_file(tmp_path):
    (tmp_path / "table.xml").write_bytes(catalogue._xml(2360))
    assert assurance(single_life(mortality(str(tmp_path / "table.xml")), Life(40)), 0.04) == approx(0.23056, abs=5e-6)
    (tmp_path / "cut.xml").write_bytes(catalogue._xml(2360, 3000))
    with pytest.raises(CellError, match="not a whole XTbML file"):
        mortality(str(tmp_path / "cut.xml"))


def test_a_gap_in_an_own_table_is_reported_once():
    sheets = {"policies": sheet("\n".join(",".join(map(str, row)) for row in TERM))}
    sheets["mortality"] = sheet("table,age,q\nOwn,60,0.1\nOwn,62,0.3")
    (found,) = problems(returns.value, sheets, interest=0, mortality="Own")
    assert "no rate for age 61" in found


def test_cover_beyond_a_short_table_is_warned_of():
    policies = sheet("policy_id,type,sum_assured,premium,entry_age,duration\n1,whole life,100,0,40,0")
    (warning,) = returns.value(policies, interest="4%", mortality="RMD00").warnings
    assert "runs past age 75" in warning


def test_finding_tables():
    assert returns.tables("a(55)")["number"].tolist()[:2] == [812, 811]
    assert "not mortality" in returns.tables("1505")["note"].item()
    assert returns.tables("no such table").empty


@pytest.mark.parametrize(("extended", "original"), [(3601, 363), (3602, 361), (3603, 362), (3604, 360)])
def test_ultimate_rates_filed_by_age_at_entry_agree_with_the_table_that_they_extend(extended, original):
    table = catalogue.table(extended)
    assert table.rates[15:100, -1] == approx(catalogue.table(original).rates[15:100, -1], abs=2e-8)
    assert (table.first_age, table.last_age) == (15, 105)
    assert "moved 15 years on" in returns.tables(str(extended))["note"][0]


def one_year(table, age, term=1):
    policy = sheet(f"policy_id,type,sum_assured,premium,term,entry_age,duration\n1,term,100000,0,{term},{age},0")
    result = returns.value(policy, interest=0, mortality=table)
    return result["policies"]["reserve"].item(), result.warnings


def test_a_shifted_table_gives_the_reserve_of_its_original():
    assert one_year("3601", 40) == (approx(156), [])


@pytest.mark.parametrize("name", ["TFC00", "TFS00", "TFN00"])
def test_the_fifth_select_year_continues_the_curve_of_the_three_before(name):
    rates = catalogue.table(*catalogue.lookup(name)).rates[45:92]
    assert rates[:, 4] == approx(3 * rates[:, 3] - 3 * rates[:, 2] + rates[:, 1], rel=0.01)
    assert (rates[:, 4] < rates[:, 5]).all()


def test_select_rates_that_repeat_the_age_before_are_not_used():
    filed = catalogue.document(2319).parts[0].figures
    assert (filed[90, 1], filed[89, 2]) == (filed[89, 1], filed[88, 2])
    reserve, (warning,) = one_year("AMC00 select", 90)
    assert reserve == approx(15316.8) and "no select rates for entry after age 89" in warning


def test_the_warning_of_missing_select_rates_is_for_the_years_that_lack_them():
    assert one_year("AM92 select", 90) == (approx(10399), [])
    (warning,) = one_year("AM92 select", 90, term=2)[1]
    assert "after age 89 in policy year 2" in warning
    (warning,) = one_year("AM92 select", 91, term=2)[1]
    assert "after age 90 in policy year 1" in warning


@pytest.mark.sweep
def test_no_table_repeats_another_a_select_period_away():
    """Women's tables are often men's set back, so only a shift by the select period is a sign of misfiling."""
    runs, periods = defaultdict(list), {}
    for number in catalogue.numbers():
        with suppress(TableRefused):
            table = catalogue.table(number)
            periods[number] = table.select_period
            for age in range(max(table.first_age, 40), table.last_age - 6):
                if len(set(run := tuple(table.rates[age : age + 6, -1].round(6)))) == 6:
                    runs[run].append((number, age))
    shifts = Counter(
        (number, other)
        for alike in runs.values()
        for number, age in alike
        for other, other_age in alike
        if other_age - age == periods[number] > 0
    )
    assert len(periods) > 1000 and [pair for pair, count in shifts.items() if count > 10] == []


def test_a_select_rate_filed_ten_times_too_high_lies_between_its_neighbours():
    younger, rate, older = catalogue.table(1601).rates[49:52, 2]
    assert rate == approx((younger * older) ** 0.5, rel=0.001)
