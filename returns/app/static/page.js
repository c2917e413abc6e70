// The server writes every page. This sends forms and files, and follows a task. It sets text, and never markup.
"use strict";

const GONE = "life-returns is not answering. If its window was closed, start it again.";

function tell(within, kind, text) {
  const place = within.querySelector(`.${kind}`);
  // A screen reader repeats a live region whenever it is set.
  if (place && place.textContent !== text) place.textContent = text;
}

async function ask(address, request) {
  // No Referer is sent. But under the page's own policy for it, some browsers would withhold the Origin too.
  const options = { ...request, referrer: "", referrerPolicy: "same-origin" };
  const response = await fetch(address, options).catch(() => { throw new Error(GONE); });
  const isJson = response.headers.get("Content-Type") === "application/json";
  const answer = isJson ? await response.json() : { error: response.status === 404 ? GONE : await response.text() };
  if (!response.ok) throw new Error(answer.error);
  return answer;
}

function post(address, fields) {
  return ask(address, { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(fields) });
}

function go(address) {
  // Not a reload, after which a browser may put old choices back into fields that now mean something else.
  if (address === location.pathname + location.search) location.replace(address);
  else location.assign(address);
}

async function attempt(form, work) {
  if (form.dataset.busy) return;
  form.dataset.busy = "yes";
  tell(form, "error", "");
  try {
    go((await work()).go);
  } catch (error) {
    delete form.dataset.busy;
    tell(form, "status", "");
    tell(form, "error", error.message);
  }
}

function upload(form, files) {
  if (!files.length) return;
  attempt(form, async () => {
    const uploads = [];
    try {
      for (const file of files) {
        tell(form, "status", `Copying ${file.name}…`);
        await file.slice(0, 1).arrayBuffer().catch(() => {
          throw new Error(`${file.name} cannot be read. Save and close it or, if it is a folder, drop in its files.`);
        });
        const address = `${document.body.dataset.uploads}&name=${encodeURIComponent(file.name)}`;
        // A browser that is still sending does not hear why a file is refused, so it asks first.
        await post(document.body.dataset.offer, { name: file.name, size: String(file.size) });
        uploads.push((await ask(address, { method: "PUT", body: file })).upload);
      }
    } catch (error) {
      if (uploads.length) post(document.body.dataset.discard, { uploads: uploads.join(" ") }).catch(() => {});
      throw error;
    }
    return post(form.dataset.upload, { uploads: uploads.join(" ") });
  });
}

async function follow(panel) {
  const bar = panel.querySelector("progress");
  try {
    const task = await ask(panel.dataset.follow);
    if (task.state !== "running") return task.run ? location.replace(task.run) : location.reload();
    tell(panel, "error", "");
    tell(panel, "status", `${task.step}…`);
    if (task.total) Object.assign(bar, { max: task.total, value: task.done });
    else bar.removeAttribute("value");
  } catch (error) {
    tell(panel, "error", error.message);
  }
  setTimeout(follow, 300, panel);
}

// These listen from before the page is drawn, so that nothing that is done while it loads is lost.
addEventListener("submit", (event) => {
  const form = event.target;
  if (form.dataset.wait) return tell(form, "status", form.dataset.wait);
  event.preventDefault();
  if (form.dataset.confirm && !confirm(form.dataset.confirm)) return;
  attempt(form, () => post(form.dataset.post, Object.fromEntries(new FormData(form))));
});

addEventListener("change", ({ target }) => {
  if (target.type === "file") {
    upload(target.form, [...target.files]);
    target.value = "";
  } else if (target.matches(".choice select")) {
    tell(target.parentElement, "meaning", target.selectedOptions[0].title);
    target.parentElement.querySelector(".tag")?.remove();
  }
});

for (const name of ["dragover", "dragleave", "drop"]) {
  addEventListener(name, (event) => {
    // A file that misses its mark must not take the browser away from the page.
    event.preventDefault();
    const form = event.target.closest?.("form[data-upload]");
    form?.classList.toggle("over", name === "dragover");
    if (form && name === "drop") upload(form, [...event.dataTransfer.files]);
  });
}

// After Back, a page that the browser kept would show an input or a run as it was.
addEventListener("pageshow", (event) => event.persisted && location.reload());

addEventListener("DOMContentLoaded", () => document.querySelectorAll("[data-follow]").forEach(follow));
