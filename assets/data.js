// The Data page's buttons and forms. The server draws the page; each action posts, then has it redrawn.
(() => {
  const byId = (id) => document.getElementById(id);
  const post = (route, body = {}) => lab.reading(lab.post(`_data/${route}`, body));
  const described = (form) => Object.fromEntries(new FormData(form));

  // What a redraw would lose: text typed, sections opened or closed, and the keyboard's place.
  const typed = new Map();
  const opened = new Map();
  const NAMING = "[data-form=save] input";
  const placeOf = (input) => `${input.form.dataset.about}/${input.name}`; // ids change with the data
  let focus = null;
  let drawn;

  /** Redraw the page, or open `link`, and put the focus on the first of these selectors that is there. */
  async function redraw(selectors = [], link = null) {
    focus = selectors;
    if (link) lab.go(lab.url(link));
    else await lab.reading(lab.refresh());
  }

  function restore(screen) {
    lab.fitDropZone();
    const inputs = new Map([...screen.querySelectorAll(NAMING)].map((input) => [placeOf(input), input]));
    for (const [place, value] of typed) {
      if (inputs.has(place)) dash_clientside.set_props(inputs.get(place).id, { value });
      else if (!byId("review")) typed.delete(place);
    }
    for (const [id, open] of opened) if (byId(id)) byId(id).open = open;
    for (const select of screen.querySelectorAll("select[data-key]")) select.value = select.dataset.answer;
    const target = focus?.map((selector) => screen.querySelector(selector)).find(Boolean);
    target?.focus();
    focus = null;
  }

  new MutationObserver(() => {
    const screen = byId("data-screen");
    if (screen?.dataset.drawn === drawn) return;
    drawn = screen?.dataset.drawn;
    if (screen) restore(screen);
    else lab.uploadStatus([]);
  }).observe(document.body, { childList: true, subtree: true, attributeFilter: ["data-drawn"] });

  lab.on("input", NAMING, (input) => typed.set(placeOf(input), input.value));
  lab.on("click", ".data-screen details[id] > summary", ({ parentElement: fold }) => opened.set(fold.id, !fold.open));

  /** Run one action at a time, so that a double click does nothing twice. A failure is shown. */
  let working = false;
  async function once(element, work) {
    if (working) return;
    working = true;
    element.ariaBusy = "true";
    try {
      await work();
    } catch (error) {
      const place = element.querySelector(".failure"); // a dialog covers the page's own messages
      if (!place) throw error;
      place.textContent = error.message;
    } finally {
      working = false;
      element.ariaBusy = null;
    }
  }

  function ask(name, id) {
    const dialog = byId(`${name}-dialog`);
    dialog.dataset.subject = id;
    dialog.querySelector(".failure")?.replaceChildren();
    dialog.showModal();
  }

  async function confirmed(form, route) {
    const dialog = form.closest("dialog");
    await post(route, { ...described(form), id: dialog.dataset.subject });
    dialog.close();
    await redraw([`[data-id="${dialog.dataset.subject}"] [data-do=${route}]`, "#saved-title", "[data-do=choose]"]);
  }

  const NEXT = [".question button, .question select", "#review-title", "[data-do=choose]"];

  async function change(route, body, selectors = NEXT) {
    lab.uploadStatus([]);
    try {
      await post(route, body);
    } finally {
      await redraw(selectors);
    }
  }

  async function save(forms) {
    const ids = [];
    lab.uploadStatus([]);
    try {
      for (const form of forms) ids.push((await post("save", { ...described(form), key: form.dataset.key })).id);
    } finally {
      await redraw(["#just-saved"], ids.length ? `data?saved=${ids}` : null);
    }
  }

  const buttons = {
    choose: () => byId("file-input").click(),
    paste: () => ask("paste"),
    close: (_, button) => button.closest("dialog").close(),
    refresh: () => redraw(),
    answer: ({ key, value }) => change("answer", { key, value }),
    forget: () => change("forget"),
    remove: ({ id }) => change("remove", { id }),
    discard: () => change("discard"),
    open: ({ id }) => change("open", { id }, [`[data-id="${id}"] .button`]),
    review: async ({ id }) => lab.received(await post("review", { id })),
    mend: async ({ id }) => redraw(["#just-saved"], `data?saved=${(await post("mend", { id })).id}`),
    "save-all": () => save(document.querySelectorAll("[data-form=save]")),
    rename(data) {
      for (const key of ["name", "source", "licence"]) dash_clientside.set_props(`rename-${key}`, { value: data[key] });
      ask("rename", data.id);
    },
    delete({ id, name }) {
      dash_clientside.set_props("delete-name", { children: name });
      ask("delete", id);
    },
  };

  const forms = {
    save: (form) => save([form]),
    async answer(form) {
      await post("answer", { ...described(form), key: form.dataset.key });
      await redraw(NEXT);
    },
    rename: (form) => confirmed(form, "rename"),
    delete: (form) => confirmed(form, "delete"),
    find: (form) => redraw(["#library-find"], `data?${new URLSearchParams(described(form))}#library`),
    paste(form) {
      form.closest("dialog").close();
      lab.uploadCells(form.elements.cells.value);
      form.reset();
    },
  };

  /** Show the outcome of an upload, and the review. */
  lab.received = async ({ refused, repeated }) => {
    const again = repeated.map((name) => `${name} is already under review.`);
    lab.uploadStatus(again, refused);
    const link = new URLSearchParams(location.search).has("saved") ? "data" : null; // that news is old now
    if (drawn) await redraw(refused.length ? ["[data-do=choose]"] : ["#review-title"], link);
  };

  lab.on("click", ".data-screen [data-do]", (button) => once(button, () => buttons[button.dataset.do](button.dataset, button)));
  lab.on("submit", ".data-screen [data-form]", (form, event) => {
    event.preventDefault();
    return once(form, () => forms[form.dataset.form](form));
  });

  // Answers wait their turn, and the page is redrawn after the last: arrow keys in a list give several.
  let answering = Promise.resolve();
  lab.on("change", ".data-screen select[data-key]", async ({ id, value, dataset }) => {
    const mine = (answering = answering.catch(() => {}).then(() => post("answer", { key: dataset.key, value })));
    try {
      await mine;
    } finally {
      if (mine === answering) await redraw([`#${id}`, ...NEXT]);
    }
  });
})();
