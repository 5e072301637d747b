// Draws a file's cells on the Data page, and posts what the user marks on them.
(() => {
  function make(tag, properties = {}, ...children) {
    const element = Object.assign(document.createElement(tag), properties);
    element.append(...children);
    return element;
  }
  function list(pairs, value, properties) {
    const select = make("select", properties, ...pairs.map(([value, text]) => make("option", { value }, text)));
    select.value = value;
    return select;
  }
  const letter = (number) => (number >= 26 ? letter(Math.floor(number / 26) - 1) : "") + String.fromCharCode(65 + (number % 26));

  const SEXES = [["female", "Female"], ["male", "Male"], ["total", "Both together"]];
  const LABELS = [["sex", "of one sex"], ["age", "for an age"], ["year", "for a year"], ["group", "in a group"]];
  const LAYOUT = [["header", "the header"], ["data", "all the data"], ["no header", "data with no header"]];
  const HINTS = { age: "65, or 60... counts on", year: "2020, or 2011... counts on", group: "Its name" };
  /** By file: the selection and the scrolling, which outlive a redraw. */
  const states = new Map();

  function draw(box) {
    const grid = JSON.parse(box.dataset.grid);
    if (!states.has(grid.file)) states.set(grid.file, { scroll: [0, 0] });
    const state = states.get(grid.file);
    const failure = make("p", { className: "failure", role: "alert" });
    const tools = make("form", { className: "buttons tools" });

    async function send(mark, focus) {
      try {
        await lab.reading(lab.post("_data/mark", { file: grid.file, ...mark }));
      } catch (error) {
        return failure.replaceChildren(error.message);
      }
      Object.assign(state, { axis: null, focus, top: box.getBoundingClientRect().top });
      await lab.reading(lab.refresh());
    }

    /** A first click selects one line or column, and a second extends the selection to another. */
    function picker(axis, at, text) {
      const label = `Select ${axis === "lines" ? "line" : "column"} ${text}`;
      const button = make("button", { type: "button", ariaLabel: label }, text);
      button.onclick = (event) => {
        const extend = state.axis === axis && (state.open || event.shiftKey);
        const [first, last] = extend ? [Math.min(state.first, at), Math.max(state.last, at)] : [at, at];
        Object.assign(state, { axis, first, last, open: !extend });
        showTools();
      };
      return button;
    }

    function highlight() {
      const chosen = (axis, at) => state.axis === axis && at >= state.first && at <= state.last;
      for (const row of table.rows) {
        const whole = chosen("lines", Number(row.dataset.line));
        [...row.cells].forEach((cell, i) => cell.classList.toggle("picked", whole || (i > 0 && chosen("columns", i - 1))));
      }
    }

    function bound(key, ariaLabel) {
      const input = make("input", { type: "number", min: 1, required: true, value: state[key], ariaLabel });
      input.oninput = () => ((state[key] = input.valueAsNumber), highlight());
      return input;
    }

    function showTools() {
      highlight();
      if (!state.axis) return tools.replaceChildren(make("span", { className: "soft" }, "No lines or columns are selected."));
      const lines = state.axis === "lines";
      const labels = grid.records
        ? LABELS.filter(([kind]) => lines && ["sex", "group"].includes(kind))
        : [...LABELS, ...(lines ? [["measure", "of one measure"]] : [])];
      const kinds = lines ? [...LAYOUT, ...labels, ["skip", "to be left out"]] : [["role", "to be read as"], ...labels];
      const kept = kinds.some(([kind]) => kind === state.kind) ? state.kind : kinds[0][0];
      const kind = list(kinds, kept, { name: "kind", ariaLabel: "What the selection is" });
      const slot = make("span");
      kind.onchange = () => {
        state.kind = kind.value;
        const options = { sex: SEXES, measure: grid.measures, role: grid.roles }[kind.value];
        const named = { name: "value", ariaLabel: `Which ${kind.value}` };
        if (options) slot.replaceChildren(list(options, options[0][0], named));
        else if (HINTS[kind.value]) slot.replaceChildren(make("input", { ...named, required: true, placeholder: HINTS[kind.value] }));
        else slot.replaceChildren();
      };
      kind.onchange();
      const letters = [...new Set([state.first, state.last])].map((at) => letter(grid.numbers[at]));
      const subject = lines
        ? ["Lines", bound("first", "First line"), "to", bound("last", "Last line"), "are"]
        : [letters.length > 1 ? `Columns ${letters.join(" to ")} are` : `Column ${letters[0]} is`];
      tools.replaceChildren(...subject, kind, slot, make("button", { className: "button strong" }, "Mark"));
    }
    tools.onsubmit = (event) => {
      event.preventDefault();
      const { axis, first, last } = state;
      send({ axis, first, last, value: "yes", ...Object.fromEntries(new FormData(tools)) }, ".cells");
    };

    function tag(text, mark) {
      const remove = make("button", { type: "button", ariaLabel: `Remove ${text}` }, "×");
      remove.onclick = () => send({ ...mark, value: "none" }, ".cells");
      return make("span", { className: "tag" }, text, remove);
    }

    function columnHead(number, at) {
      const head = make("th", { scope: "col" }, picker("columns", at, letter(number)));
      const mark = { axis: "columns", first: at, last: at };
      for (const column of grid.columns.filter(({ position }) => position === at)) {
        const roles = column.role ? grid.roles : [["", "Choose…"], ...grid.roles];
        const role = list(roles, column.role, { ariaLabel: `What “${column.name}” holds`, title: column.name });
        role.dataset.at = at;
        role.onchange = () => send({ ...mark, kind: "role", value: role.value }, `[data-at="${at}"]`);
        head.append(role, ...Object.entries(column.labels).map(([kind, text]) => tag(`${kind} ${text}`, { ...mark, kind })));
      }
      return head;
    }

    function row([line, cells], index) {
      const header = grid.extents.some(([lines]) => lines.includes(line));
      const labels = grid.rowLabels.filter(([first, last]) => line >= first && line <= last);
      const data = grid.extents.some(([, first, last]) => line >= first && line <= last) && !labels.some((l) => l[2] === "skip");
      const gap = index && line - grid.rows[index - 1][0] > 3 ? " after-gap" : "";
      const head = make("th", { scope: "row" }, picker("lines", line, String(line)));
      if (header) head.append(make("small", {}, "header"));
      const tr = make("tr", { className: (header ? "header" : data ? "data" : "unread") + gap }, head);
      tr.append(...cells.map((text) => make("td", { title: text }, text)));
      tr.dataset.line = line;
      return tr;
    }

    const top = make("tr", {}, make("th", {}, "Line"), ...grid.numbers.map(columnHead));
    const table = make("table", {}, make("thead", {}, top), make("tbody", {}, ...grid.rows.map(row)));
    const cells = make("div", { className: "cells", tabIndex: 0, role: "group", ariaLabel: `Cells of ${grid.file}` }, table);
    const ranges = grid.extents.slice(0, 4).map(([, first, last]) => `${first}–${last}`);
    const tags = grid.rowLabels.map(([first, last, kind, value]) =>
      tag(`lines ${first}–${last}: ${kind === "skip" ? "left out" : value.replaceAll("_", " ")}`, { axis: "lines", first, last, kind }),
    );
    const said = ranges.length ? `The data is on lines ${ranges.join(", ")}${grid.extents.length > 4 ? " and more" : ""}. ` : "";
    box.replaceChildren(tools, failure, cells, make("p", { className: "soft" }, said, ...tags));
    showTools();
    cells.scrollTo(...state.scroll);
    cells.onscroll = () => (state.scroll = [cells.scrollLeft, cells.scrollTop]);
    if (!state.focus) return;
    box.querySelector(state.focus)?.focus({ preventScroll: true });
    scrollBy(0, box.getBoundingClientRect().top - state.top); // the review above may have grown
    state.focus = null;
  }

  const shown = new WeakMap();
  new MutationObserver(() => {
    const drawn = document.getElementById("data-screen")?.dataset.drawn;
    if (!document.getElementById("review")) return drawn && states.clear();
    for (const box of document.querySelectorAll(".editor[data-grid]")) {
      if (shown.get(box) === drawn + box.dataset.grid) continue;
      shown.set(box, drawn + box.dataset.grid);
      draw(box);
    }
  }).observe(document.body, { childList: true, subtree: true, attributeFilter: ["data-drawn", "data-grid"] });
})();
