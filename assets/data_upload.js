// Files dropped, chosen or pasted on the Data page go straight to the server, with progress.
(() => {
  const byId = (id) => document.getElementById(id);
  const zone = () => byId("drop-zone");
  const make = (tag, properties) => Object.assign(document.createElement(tag), properties);

  // These two outlive a redraw of the page, which an upload may straddle.
  const input = make("input", { type: "file", id: "file-input", multiple: true, hidden: true });
  const status = make("div");

  lab.fitDropZone = () => {
    zone()?.append(input);
    document.getElementById("upload-status")?.append(status);
  };

  lab.uploadStatus = (notes, warnings = []) => {
    status.replaceChildren(
      ...warnings.map((textContent) => make("p", { textContent, className: "message warning" })),
      ...notes.map((textContent) => make("p", { textContent, className: "message" })),
    );
  };

  // A long reading shows its progress, whichever request started it: an upload, an answer or a reload.
  const gauge = make("progress", { max: 1, ariaLabel: "Reading" });
  const stop = make("button", { type: "button", textContent: "Cancel", className: "button plain" });
  const reading = make("div", { id: "reading", className: "uploading" });
  reading.append(gauge, make("span", { textContent: "Reading…" }), stop);
  stop.onclick = () => lab.post("_data/cancel", {});
  let waiting = 0;
  const awaited = () => waiting > 0 || (location.pathname.endsWith("/data") && !byId("data-screen"));

  /** Follow the reading, if there is one, until this request is answered. */
  lab.reading = async (request) => {
    waiting += 1;
    try {
      return await request;
    } finally {
      waiting -= 1;
      if (!waiting) reading.remove();
    }
  };

  async function follow() {
    const { share } = awaited() ? await lab.post("_data/progress", {}).catch(() => ({})) : {};
    if (share == null || !awaited()) reading.remove();
    else if (!reading.isConnected) document.body.prepend(reading);
    if (share > 0 && share < 1) gauge.value = share;
    else gauge.removeAttribute("value");
    setTimeout(follow, 700);
  }
  setTimeout(follow, 1500);

  function send(files) {
    const [request, form] = [new XMLHttpRequest(), new FormData()];
    for (const file of files) form.append("files", file);
    const bar = make("progress", { max: 1, value: 0, ariaLabel: "Upload" });
    const words = make("span", { textContent: "Uploading…" });
    const cancel = make("button", { type: "button", textContent: "Cancel", className: "button quiet" });
    const line = make("div", { className: "uploading" });
    line.append(bar, words, cancel);
    status.replaceChildren(line);
    cancel.onclick = () => request.abort();
    request.upload.onprogress = (event) => (bar.value = event.loaded / event.total);
    request.upload.onload = () => status.replaceChildren(make("p", { textContent: "Reading…", className: "soft" }));
    return new Promise((resolve) => {
      request.onabort = () => resolve({ error: "The upload was cancelled." });
      request.onerror = request.ontimeout = () =>
        resolve({ error: "The upload did not finish. Check the connection, and that it is files, not a folder; then try again." });
      request.onload = () => {
        if (request.status === 401) location.reload(); // leads to the sign-in page
        const said = request.status === 413 ? { error: zone()?.dataset.tooLarge } : request.response;
        const failed = `The server could not take the upload (error ${request.status}). Try again.`;
        resolve(request.status === 200 && said ? said : { error: said?.error ?? failed });
      };
      request.open("POST", lab.url("_data/upload"));
      request.responseType = "json";
      request.timeout = 30 * 60 * 1000;
      for (const [name, value] of Object.entries(lab.csrf())) request.setRequestHeader(name, value);
      request.send(form);
    });
  }

  // One upload at a time, so that each joins the draft that the one before has left.
  let queue = Promise.resolve();
  function upload(files) {
    if (!files.length || !zone()) return;
    const { limit, tooLarge } = zone().dataset;
    if (files.reduce((sum, file) => sum + file.size, 0) > Number(limit)) return lab.uploadStatus([], [tooLarge]);
    queue = queue.then(async () => {
      await lab.post("_data/begin", {}).catch(() => {}); // the upload itself says what is wrong
      const outcome = await lab.reading(send(files));
      await lab.received(outcome.error ? { refused: [outcome.error], repeated: [] } : outcome);
    });
  }

  lab.uploadCells = (text) => upload([new File([text], "Pasted cells.txt")]);

  input.addEventListener("change", () => {
    upload([...input.files]);
    input.value = ""; // or choosing the same file again would change nothing
  });

  const carriesFiles = (event) => zone() && event.dataTransfer?.types.includes("Files");
  addEventListener("dragover", (event) => {
    if (!carriesFiles(event)) return;
    event.preventDefault();
    zone().classList.add("over");
  });
  addEventListener("dragleave", (event) => event.relatedTarget || zone()?.classList.remove("over"));
  addEventListener("drop", (event) => {
    if (!carriesFiles(event)) return;
    event.preventDefault();
    zone().classList.remove("over");
    upload([...event.dataTransfer.files]);
  });

  // Pasting works anywhere on the page outside a field. A spreadsheet also offers a picture; the text is wanted.
  addEventListener("paste", (event) => {
    if (!zone() || event.target.closest?.("input, textarea, dialog")) return;
    const text = event.clipboardData.getData("text/plain");
    if (text.trim().includes("\n")) lab.uploadCells(text);
    else upload([...event.clipboardData.files]);
  });
})();
