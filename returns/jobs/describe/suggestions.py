"""What an administration system's headings and codes may stand for. These are offered, and never applied unasked."""

import re
from collections.abc import Collection, Mapping
from difflib import get_close_matches

from returns.loaders.sheets.columns import Sheet, spelling

_SHORT_FORMS = {
    "policy_id": r"(pol(icy)?|cont(ract)?|cntr?)(n[ou]m?|nbr|nr|ref|id|key)|ref(erence)?",
    "class": r"(prod(uct)?|prd|plan|tariff)(cd|code|id)?|cls",
    "type": r"(pol|cont?r?|ben|cov(er)?)?ty?pe?(cd|code)?",
    "status": r"(pol)?(stat(us)?|sts)(cd|code)?",
    "status_date": r"(stat(us)?|sts)(dt|date)",
    "sex": r"(sex|sx|ge?ndr?)(cd|code|1)?",
    "second_sex": r"(sex|sx|ge?ndr?|gender)2",
    "smoker": r"sm(o?k(e?r)?)(ind|flag|cd|code|1)?",
    "sum_assured": r"(basic)?su?m(ass?r?d?|ins)|b?sa(amt)?|face(amt)?|cover(amt|amount)?",
    "annuity": r"ann(uity|ty)?(amt|pa)",
    "bonus": r"(rev|att|acc)?(bon|bns)(us)?(amt)?|rb",
    "premium": r"(ann(ual)?|off|gr(oss)?)?(prem|prm)(amt|pa|ann)?",
    "instalment": r"(inst|mod(al)?)(prem|prm|amt)|(prem|prm)inst",
    "frequency": r"(prem|prm|pay)?(fre?q|mode)(cd|code)?",
    "term": r"(pol)?te?rm(yrs|years|y)?",
    "premium_term": r"(prem|prm|pay)te?rm(yrs|years|y)?",
    "maturity_date": r"(mat|exp|end)(dt|dte|date)",
    "birth_date": r"(bi?rth|bth)(dt|dte|date)?1?|dob1|dtbirth",
    "second_birth_date": r"(bi?rth|bth)(dt|dte|date)?2|dob2",
    "start_date": r"(comm?|inc(ep)?|iss(ue)?|sta?rt|eff|risk)(dt|dte|date)|rcd",
    "entry_age": r"age(at)?(ent(ry)?|iss(ue)?)|(ent|iss)age",
    "duration": r"dur(n|if|yrs)?",
    "count": r"(no|num)pols|pols|polcount",
}


def column_for(heading: str, sheet: Sheet, taken: Collection[str]) -> str:
    typed = spelling(heading)
    for name, pattern in _SHORT_FORMS.items():
        if name not in taken and re.fullmatch(pattern, typed):
            return name
    free = {known: column.name for known, column in sheet.spellings.items() if column.name not in taken}
    near = get_close_matches(typed, free, n=1, cutoff=0.8)
    return free[near[0]] if near else ""


def meaning_for(code: str, meanings: Mapping[str, str]) -> str:
    """`meanings` has each known spelling with its meaning. Nothing is offered for a figure, or where two would do."""
    typed = spelling(code)
    if not typed or typed.isdigit():
        return ""
    known = {spelling(name): meaning for name, meaning in meanings.items()}
    found = {meaning for name, meaning in meanings.items() if typed in (spelling(name), _initials(name))}
    found = found or {meaning for name, meaning in known.items() if name.startswith(typed)}
    if not found and not any(map(str.isdigit, typed)):
        found = {known[name] for name in get_close_matches(typed, known, cutoff=0.8)}
    return found.pop() if len(found) == 1 else ""


def _initials(name: str) -> str:
    words = re.findall(r"[^\W_]+", name.casefold())
    return "".join(word[0] for word in words) if len(words) > 1 else ""
