// Controls write their values into the link, and the server's changes go into the page.
(() => {
  const known = new Map(); // each control's value as last set or seen, to tell the user's changes from ours
  let onward = {}; // where the slider last moved would be after the same step again
  lab.slotOf = (name) => document.querySelector(`[data-setting="${CSS.escape(name)}"]`);
  const valueIn = (props) => JSON.stringify(props.checked ?? props.value);

  function asText(value, slot) {
    if (slot.dataset.stops) return slot.dataset.stops.split(",")[value];
    if (typeof value === "boolean") return value ? "yes" : "no";
    if (Array.isArray(value)) return value.join(typeof value[0] === "number" ? "-" : ",");
    return String(typeof value === "number" ? Number(value.toPrecision(12)) : value);
  }

  function remember(node) {
    if (Array.isArray(node)) node.forEach(remember);
    else if (node?.props?.id?.name) known.set(node.props.id.name, valueIn(node.props));
    else if (node?.props) remember(node.props.children);
  }

  /** Put one of the server's changes into the page, keeping the zoom and the keyboard's place. */
  lab.put = ({ id, props }) => {
    if (id.name) {
      if (known.get(id.name) === valueIn(props)) return;
      known.set(id.name, valueIn(props));
    } else if (props.figure) props = { "data-figure": JSON.stringify(props.figure) };
    else if (document.getElementById(id)?.contains(document.activeElement)) refocus(document.activeElement);
    remember(props.children);
    dash_clientside.set_props(id, props);
  };

  function refocus(focused) {
    const name = focused.closest("[data-setting]")?.dataset.setting;
    setTimeout(() => {
      if (document.activeElement !== document.body) return;
      const control = name && lab.slotOf(name)?.querySelector("[role=slider], input:not([type=hidden])");
      (control || document.getElementById(focused.id))?.focus({ preventScroll: true });
    }, 50);
  }

  window.dash_clientside = {
    ...window.dash_clientside,
    lab: {
      start: () => void lab.refresh(),
      changed() {
        for (const { id, value } of dash_clientside.callback_context.inputs_list.flat()) report(id.name, value);
      },
    },
  };

  function report(name, value) {
    const slot = lab.slotOf(name);
    if (!slot || value == null || value === "" || known.get(name) === JSON.stringify(value)) return;
    const [text, before] = [asText(value, slot), JSON.parse(known.get(name) ?? "null")];
    known.set(name, JSON.stringify(value));
    if (!slot.querySelector(".slider") || slot.dataset.picks) return lab.set(name, text);
    // After two equal steps of a slider, a third is likely.
    const steady = name === onward.name && text === onward.text;
    onward = { name, text: asText(value.map?.((end, i) => 2 * end - before?.[i]) ?? 2 * value - before, slot) };
    lab.set(name, text, steady && onward.text);
  }

  // The slider in the user's hand is read off its handles, a frame or two before a Dash callback would hear of it.
  let inHand;
  const handles = new MutationObserver(() => {
    const values = [...inHand.querySelectorAll("[role=slider]")].map((handle) => Number(handle.getAttribute("aria-valuenow")));
    report(inHand.closest("[data-setting]").dataset.setting, values.length > 1 ? values : values[0]);
  });
  for (const type of ["pointerdown", "keydown", "popstate"]) {
    const take = (event) => {
      inHand = event.target.closest?.(".slider");
      handles.disconnect();
      if (inHand) handles.observe(inHand, { subtree: true, attributeFilter: ["aria-valuenow"] });
    };
    addEventListener(type, take, true);
  }

  // A long list is searched on the server, so the browser shows all that it is sent.
  window.dashMantineFunctions = { asFound: ({ options }) => options };
  let searching;
  lab.on("input", "[data-search]", async (slot, event) => {
    const [name, text] = [slot.dataset.setting, event.target.value];
    const search = (searching = lab.post("_search", { link: lab.link(), name, text }));
    const data = await search;
    if (search === searching) dash_clientside.set_props({ type: "setting", name }, { data });
  });
  lab.on("focusin", "[data-setting] input:not([readonly])", (input) => input.select());

  const number = (text) => parseFloat(text.replace("−", "-").replaceAll(",", "")) || 0;
  window.dashAgGridFunctions = { byNumber: (a, b) => number(a) - number(b) };

  lab.on("submit", "form.controls", (form, event) => event.preventDefault());
  lab.on("click", "[data-set]", (button) => lab.set(button.dataset.set, button.dataset.value ?? null));
  lab.on("keydown", "[role=tab][data-set]", (tab, event) => {
    const tabs = [...tab.parentElement.children];
    const at = tabs.indexOf(tab);
    const to = { ArrowLeft: at - 1, ArrowRight: (at + 1) % tabs.length, Home: 0, End: -1 }[event.key];
    if (to === undefined) return;
    event.preventDefault();
    tabs.at(to).focus();
    tabs.at(to).click();
  });
  lab.on("click", "[data-job]", async (button) => {
    await lab.post("_job", { link: lab.link(), job: button.dataset.job, act: button.dataset.act });
    lab.refresh();
  });
  lab.on("click", "[data-save]", async (button) => {
    lab.say((await lab.post("_save", { link: lab.link(), block: Number(button.dataset.save) })).message);
    lab.refresh();
  });
})();
