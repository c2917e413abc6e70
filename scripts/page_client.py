"""Uses the page without a browser. Run as a script, it takes a starter through the installed page to a report."""

import http.client
import json
import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from email.message import Message
from pathlib import Path
from typing import Any, TypeVar
from urllib.parse import quote, urlsplit

Found = TypeVar("Found")
PATIENCE = 180
"""Seconds, which allow for compiling on a busy machine."""


@dataclass(frozen=True)
class Answer:
    status: int
    headers: Message
    content: bytes

    @property
    def text(self) -> str:
        return self.content.decode()

    @property
    def json(self) -> Any:
        return json.loads(self.content)

    @property
    def next_path(self) -> str:
        if self.status != 200:
            raise RuntimeError(f"The page answered {self.status}: {self.text}")
        return urlsplit(str(self.json["go"])).path


def wait_for(look: Callable[[], Found | None]) -> Found:
    limit = time.monotonic() + PATIENCE
    while not (found := look()):
        if time.monotonic() > limit:
            raise TimeoutError
        time.sleep(0.05)
    return found


class Client:
    def __init__(self, address: str) -> None:
        parts = urlsplit(address)
        self.address, self.host, self.key_query = address, parts.netloc, parts.query

    def request(self, method: str, target: str, body: Any = None, headers: Mapping[str, str] | None = None) -> Answer:
        """`target` is sent as it stands, with no key added."""
        connection = http.client.HTTPConnection(self.host, timeout=PATIENCE)
        try:
            connection.request(method, target, body, dict(headers or {}))
            response = connection.getresponse()
            return Answer(response.status, response.headers, response.read())
        finally:
            connection.close()

    def keyed(self, path: str) -> str:
        return f"{path}{'&' if '?' in path else '?'}{self.key_query}"

    def get(self, path: str) -> Answer:
        return self.request("GET", self.keyed(path))

    def post(self, path: str, **form: str) -> Answer:
        return self.request("POST", self.keyed(path), json.dumps(form))

    def put(self, name: str, content: Any) -> Answer:
        return self.request("PUT", self.keyed(f"/uploads?name={quote(name, safe='')}"), content)

    def drop(self, files: Mapping[str, bytes], at: str = "/inputs") -> Answer:
        return self.post(
            at, uploads=" ".join(self.put(name, content).json["upload"] for name, content in files.items())
        )

    def settled(self, path: str) -> str:
        """The page, once it has no task to follow."""
        return wait_for(lambda: None if "data-follow" in (page := self.get(path).text) else page)

    def run(self, input_path: str, job: str, **options: str) -> str:
        """The path of the finished run."""
        self.settled(input_path)
        task = self.post(f"{input_path}/jobs/{job}", **options).next_path
        page = self.settled(task)
        if (run := self.get(f"{task}/state").json["run"]) is None:
            raise RuntimeError(f"The run did not finish: {page}")
        return urlsplit(str(run)).path


@contextmanager
def started(folder: Path, *options: str) -> Iterator[tuple[Client, "subprocess.Popen[str]"]]:
    """`returns app`, as a user starts it."""
    command = [sys.executable, "-m", "returns", "app", "--no-browser", "--folder", str(folder), *options]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True) as process:
        try:
            assert process.stdout
            if not (address := process.stdout.readline().strip()).startswith("http://127.0.0.1:"):
                raise RuntimeError(f"The page did not start: {address}\n{process.stdout.read()}")
            yield Client(address), process
        finally:
            process.terminate()


def main() -> None:
    with tempfile.TemporaryDirectory() as folder, started(Path(folder)) as (client, _):
        files = re.findall(r'"(/static/[^?]+)', client.get("/").text)
        if len(files) != 3 or any(client.get(each).status != 200 for each in files):
            sys.exit("The page lacks its style, its script or its icon.")
        given = client.drop({"list.xlsx": client.get("/starters/policies").content}).next_path
        run = client.run(given, "value", interest="4%", mortality="AM92")
        if "AM92" not in client.get(f"{run}/report").text:
            sys.exit("The page gave no report.")
        print("The page took a starter to a report.")


if __name__ == "__main__":
    main()
