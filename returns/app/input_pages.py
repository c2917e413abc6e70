"""The first page, and an input's: its files, its problems, its mapping and its jobs."""

import hashlib
from functools import cache, partial
from pathlib import Path
from typing import Any
from zipfile import is_zipfile

from starlette.responses import Response

import returns
from returns.app import inputs, mapping, uploads, work
from returns.app.catalogue import JOBS, OPTIONS, SETTINGS, Option
from returns.app.folder import RefusedError, not_found
from returns.app.inputs import KINDS, MAPPING, TOGETHER, Input
from returns.app.runs import all_runs
from returns.app.site import Form, Site, download
from returns.app.tasks import State, Task


@cache
def _starters() -> dict[str, str]:
    return dict(returns.init().itertuples(index=False))


def home(site: Site, query: Form) -> Response:
    running = [each for each in site.tasks.running() if each.job]
    kept, runs = inputs.all_inputs(site.folder), all_runs(site.folder)
    return site.page("home", inputs=kept, runs=runs, running=running, starters=_starters(), kinds=KINDS)


def starter(site: Site, query: Form, name: str) -> Response:
    if name not in _starters():
        raise not_found()
    return site.made_for_download(f"{name}.xlsx", partial(returns.init, name))


def input_of(site: Site, input_id: str) -> Input:
    return inputs.read_input(site.folder.entry(site.folder.inputs, input_id))


def _to_change(site: Site, input_id: str) -> Input:
    """A check that is under way is stopped, since it is of the input as it was."""
    given = input_of(site, input_id)
    own = [each for each in site.tasks.running() if each.input_id == input_id]
    if any(each.job for each in own):
        raise RefusedError("A job is running on this input. Wait for it, or cancel it.", 409)
    for task in own:
        site.tasks.cancel(task)
    return given


def _checking(site: Site, input_id: str) -> Response:
    """The page that waits for the check, which is started if need be."""
    with site.tasks.lock:
        given = input_of(site, input_id)
        own = [each for each in list(site.tasks.by_id.values()) if each.input_id == input_id and not each.job]
        if own and own[-1].state is State.FAILED:
            # Shown once, so that loading the page again tries again.
            del site.tasks.by_id[own[-1].id]
            return _input_page(site, given, {"problems": _as_errors(own[-1])})
        if own and own[-1].state is State.RUNNING:
            return site.page("checking", task=own[-1], input=given)
        files = given.file_states

        def keep(result: tuple[str, dict[str, Any]]) -> None:
            source, found = result
            if given.file_states == files:
                (given if given.source else given.read_as(source)).keep_check(found)

        task = site.tasks.start(Task(f"Checking {given.name}", input_id), partial(work.check_and_describe, given), keep)
    return site.page("checking", task=task, input=given)


def _as_errors(task: Task) -> work.Records:
    return [vars(each) | {"severity": "error"} for each in task.problems]


def show(site: Site, query: Form, input_id: str) -> Response:
    given = input_of(site, input_id)
    return _input_page(site, given, checked) if (checked := given.checked) else _checking(site, input_id)


def _input_page(site: Site, given: Input, checked: dict[str, Any]) -> Response:
    messages = " ".join(each["message"] + each["file"] for each in checked["problems"]) + " "
    flagged = [name for name in SETTINGS if any(f"--{name.replace('_', '-')}{end}" in messages for end in " .,")]
    jobs = {each["job"]: each for each in checked.get("jobs", ())}
    runs = [each for each in all_runs(site.folder) if each.input_id == given.id]
    tried = [each for each in list(site.tasks.by_id.values()) if each.input_id == given.id]
    last_options = {each.job: each.options for each in runs[::-1]} | {each.job: each.options for each in tried}
    return site.page(
        "input",
        input=given,
        problems=checked["problems"],
        jobs=[jobs[name] for name in JOBS if name in jobs],
        further=_further_files(given, checked),
        unmatched=_unmatched(checked),
        can_map=bool(checked.get("columns")),
        in_doubt=flagged,
        settings={name: OPTIONS[name] for name in SETTINGS if name != "date" or name in (*flagged, *given.settings)},
        runs=runs,
        last_options=last_options,
        running=[each for each in site.tasks.running() if each.job],
        is_markable=_is_markable(given),
        kinds=KINDS,
        TOGETHER=TOGETHER,
    )


def _further_files(given: Input, checked: dict[str, Any]) -> list[str]:
    """Those that an option may name."""
    sheets = {each["yours"] for each in checked.get("sheets", ()) if each["means"] and given.source == TOGETHER}
    return [name for name in given.sources if name not in (given.source, TOGETHER) and Path(name).stem not in sheets]


def _unmatched(checked: dict[str, Any]) -> dict[str, int]:
    return {table: sum(not each["means"] for each in checked.get(table, ())) for table in ("columns", "codes")}


def create(site: Site, form: Form) -> Response:
    with uploads.arrived(site, form) as files:
        return site.go("inputs", inputs.new_input(site.folder, files).id)


def add(site: Site, form: Form, input_id: str) -> Response:
    with uploads.arrived(site, form) as files:
        inputs.add_further(_to_change(site, input_id), files)
    return site.go("inputs", input_id)


def correct(site: Site, form: Form, input_id: str) -> Response:
    with uploads.arrived(site, form) as files:
        inputs.correct_files(_to_change(site, input_id), files)
    return site.go("inputs", input_id)


def remove(site: Site, form: Form, input_id: str) -> Response:
    inputs.remove_file(_to_change(site, input_id), form.get("name", ""))
    return site.go("inputs", input_id)


def delete(site: Site, form: Form, input_id: str) -> Response:
    site.folder.delete(_to_change(site, input_id).path)
    for task in [each for each in list(site.tasks.by_id.values()) if each.input_id == input_id]:
        del site.tasks.by_id[task.id]
    return site.go()


def chosen(form: Form, options: dict[str, Option]) -> Form:
    """Those that were filled in."""
    given = {name: form[name] for name in options if form.get(name)}
    for name, value in given.items():
        if options[name].choices and value not in options[name].choices:
            raise RefusedError(f"Choose “{options[name].label}” from its list.")
    return given


def settle(site: Site, form: Form, input_id: str) -> Response:
    given = _to_change(site, input_id)
    if (source := form.get("source", given.source)) not in ("", *given.sources):
        raise not_found()
    given.read_as(source, chosen(form, {name: OPTIONS[name] for name in SETTINGS}))
    return site.go("inputs", input_id)


def _is_markable(given: Input) -> bool:
    return given.source.lower().endswith((".xlsx", ".xlsm")) and is_zipfile(given.path_of(given.source))


def marked(site: Site, query: Form, input_id: str) -> Response:
    given = input_of(site, input_id)
    if not given.source:
        raise not_found()
    source = Path(given.source)
    copy = f"{source.stem.partition(' (marked)')[0]} (marked){source.suffix}"
    name = copy if _is_markable(given) else "problems.xlsx"
    return site.made_for_download(name, lambda path: site.tasks.result_of("Marking", partial(work.check, given, path)))


def _version(given: Input) -> str:
    return hashlib.sha256(repr(given.state).encode()).hexdigest()


def show_mapping(site: Site, query: Form, input_id: str) -> Response:
    given = input_of(site, input_id)
    if not (checked := given.checked):
        return _checking(site, input_id)
    if "columns" not in checked:
        return _input_page(site, given, checked)
    return site.page(
        "mapping",
        input=given,
        checked=checked,
        version=_version(given),
        unmatched=_unmatched(checked),
        scales=mapping.scales_by_row(checked),
        values=mapping.values_for_every_row(checked),
        SCALES=mapping.SCALES,
    )


def save_mapping(site: Site, form: Form, input_id: str) -> Response:
    given = _to_change(site, input_id)
    if form.get("version") != _version(given) or "columns" not in (checked := given.checked):
        raise RefusedError("The input has changed since this page was loaded. Load it again.", 409)
    if rows := mapping.rows_of(checked, form):
        holder = site.folder.new_scratch()
        mapping.write_mapping(rows, holder / MAPPING)
        inputs.add_files(given, [holder / MAPPING])
        holder.rmdir()
    elif given.mapping:
        inputs.remove_file(given, given.mapping.name)
    return site.go("inputs", input_id, "mapping")


def download_mapping(site: Site, query: Form, input_id: str) -> Response:
    if (path := input_of(site, input_id).mapping) is None:
        raise not_found()
    return download(path)
