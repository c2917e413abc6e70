"""Starting a job and following it; a finished run; and two runs compared."""

from functools import partial
from typing import Any

from starlette.responses import FileResponse, JSONResponse, Response

from returns.app import work
from returns.app.catalogue import FOLLOW_ONS, JOBS
from returns.app.folder import RefusedError, not_found
from returns.app.guard import REPORT_POLICY
from returns.app.input_pages import chosen, input_of
from returns.app.runs import all_runs, keep_run, read_run
from returns.app.site import Form, Site, download
from returns.app.tasks import State, Task

_CHANGES = {
    "headline": "Headline figures",
    "check": "Checks",
    "assumption": "Assumptions",
    "input": "Input",
    "figure": "Figures on the forms",
    "file": "Files",
}


def start(site: Site, form: Form, input_id: str, job: str) -> Response:
    given = input_of(site, input_id)
    if job not in JOBS or not given.source:
        raise not_found()
    if any(each.job for each in site.tasks.running()):
        raise RefusedError("Another job is running. Wait for it, or cancel it.", 409)
    offered = {name: JOBS[job].option(name) for name in JOBS[job].options}
    typed = chosen(form, offered)
    options: dict[str, Any] = {
        name: given.file(value) if offered[name].is_file else True if offered[name].is_switch else value
        for name, value in typed.items()
    }
    scratch = site.folder.new_scratch()
    about = {"job": job, "input_id": input_id, "input_name": given.name, "options": typed}
    task = site.tasks.start(
        Task(f"{JOBS[job].title}: {given.name}", input_id, job, typed, scratch),
        partial(work.run, given, job, options, scratch / "run"),
        lambda result: keep_run(site.folder, scratch / "run", about | result).id,
    )
    return site.go("tasks", task.id)


def _task(site: Site, task_id: str) -> Task:
    if (task := site.tasks.by_id.get(task_id)) is None:
        raise not_found()
    return task


def show_task(site: Site, query: Form, task_id: str) -> Response:
    if not (task := _task(site, task_id)).job:
        raise not_found()
    return show(site, query, task.result) if task.state is State.DONE else site.page("task", task=task)


def task_state(site: Site, query: Form, task_id: str) -> Response:
    task = _task(site, task_id)
    step, done, total = task.progress
    run = site.url("runs", task.result) if task.job and task.state is State.DONE else None
    return JSONResponse({"state": task.state, "step": step, "done": done, "total": total, "run": run})


def cancel(site: Site, form: Form, task_id: str) -> Response:
    site.tasks.cancel(_task(site, task_id))
    return site.go("tasks", task_id)


def show(site: Site, query: Form, run_id: str) -> Response:
    run = read_run(site.folder, run_id)
    others = [each for each in all_runs(site.folder) if each.id != run.id]
    return site.page(
        "run",
        run=run,
        others=sorted(others, key=lambda each: each.job != run.job),
        has_input=(site.folder.inputs / run.input_id).is_dir(),
        follow_ons={name: each for name, each in FOLLOW_ONS.items() if run.job in each.after},
    )


def report(site: Site, query: Form, run_id: str) -> Response:
    path = read_run(site.folder, run_id).file("report.html")
    return FileResponse(path, media_type="text/html", headers={"Content-Security-Policy": REPORT_POLICY})


def file(site: Site, query: Form, run_id: str, name: str) -> Response:
    return download(read_run(site.folder, run_id).file(name))


def follow_on(site: Site, query: Form, run_id: str, name: str) -> Response:
    run = read_run(site.folder, run_id)
    if name not in FOLLOW_ONS or run.job not in FOLLOW_ONS[name].after:
        raise not_found()
    make = partial(work.follow_on, FOLLOW_ONS[name].make, run.path)
    return site.made_for_download(name, lambda path: site.tasks.result_of(name, partial(make, path)))


def delete(site: Site, form: Form, run_id: str) -> Response:
    site.folder.delete(read_run(site.folder, run_id).path)
    return site.go()


def compare(site: Site, query: Form) -> Response:
    before, after = (read_run(site.folder, query.get(name, "")) for name in ("before", "after"))
    changes = site.tasks.result_of("Comparing", partial(work.compare, before.path, after.path))
    groups = {title: [each for each in changes if each["kind"] == kind] for kind, title in _CHANGES.items()}
    return site.page(
        "compare", before=before, after=after, groups={name: rows for name, rows in groups.items() if rows}
    )
