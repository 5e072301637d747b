// Replies that are fetched before they are needed.

// A slider that moves steadily has its next step fetched while the user looks at this one.
// The reply is used only for the very same question, and only while it is fresh.
(() => {
  const FRESH_MS = 3000;
  let ahead = null; // { text, time, reply }

  lab.askAhead = (question) => {
    const reply = lab.post("_view", question).catch(() => null); // the step itself asks again
    ahead = { text: JSON.stringify(question), time: Date.now(), reply };
  };

  lab.ask = async (question) => {
    const held = ahead?.text === JSON.stringify(question) && Date.now() - ahead.time < FRESH_MS && ahead.reply;
    ahead = null;
    return (held && (await held)) || lab.post("_view", question);
  };
})();

// A slider that only picks among computed results (an age, a horizon) need not wait for the server:
// while it has the focus its views are fetched ahead, nearest first, and the browser picks among them.
(() => {
  let held = null; // { name, rest, views, parts }

  function without(name) {
    const address = new URL(lab.link(), location.href);
    address.searchParams.delete(name);
    return address.href;
  }

  lab.on("focusin", "[data-picks]", async (slot) => {
    const name = slot.dataset.setting;
    if (held?.name !== name || held.rest !== without(name)) held = { name, rest: without(name), views: {}, parts: {} };
    const own = held;
    if (own.fetching) return;
    own.fetching = true;
    while (own === held && own.rest === without(name) && slot.contains(document.activeElement)) {
      const question = { link: lab.link(), name, held: Object.keys(own.views) };
      const more = await lab.post("_picks", question).catch(() => null); // the slider works without them
      if (!more || !Object.keys(more.views).length) break;
      Object.assign(own.views, more.views);
      Object.assign(own.parts, more.parts);
    }
    own.fetching = false;
  });

  /** The reply that the server would give, if all of it is held. */
  lab.picked = (touched, have) => {
    if (!held || touched.size !== 1 || !touched.has(held.name) || held.rest !== without(held.name)) {
      if (!touched.size) held = null; // a job has ended or the data has changed
      return null;
    }
    const digests = held.views[touched.get(held.name)] ?? {};
    const differing = Object.entries(digests).filter(([key, digest]) => have[key] !== digest);
    const changes = differing.map((pair) => held.parts[pair.join(" ")]);
    return changes.length && changes.every(Boolean) ? { have: digests, changes: structuredClone(changes) } : null;
  };
})();
