// The address bar holds the settings; this keeps the page in step with it.
// One request is under way at a time and changes made meanwhile are merged into the next,
// so a drag sends no stale request and a late reply never replaces a newer one.
(() => {
  const GESTURE_MS = 700; // changes of one setting this close together are one step for Back
  let have = {}; // the digest of each region on screen
  let pending = new Map(); // changes that no request has carried yet
  let wanted = false;
  let busy = false;
  let visit = 0;
  let last = {};
  let timer;
  let follow = ""; // the chosen population, for the one request that opens a page from the menu
  let remarked = false; // whether this page opened with a remark, which would be untrue of the next
  let unwritten; // an address that the address bar does not show yet: writing it would hold up the drawing

  const parts = () => new URL(unwritten?.address ?? location.href);
  /** The page's link, without the path prefix. */
  lab.link = (address = parts()) => `/${address.pathname.slice(lab.url("/").length)}${address.search}`;

  function write(address, push) {
    if (push) lab.writeAddress();
    unwritten ??= { timer: setTimeout(lab.writeAddress, 400) };
    Object.assign(unwritten, { address, push: push || unwritten.push });
  }

  lab.writeAddress = () => {
    if (!unwritten) return;
    const { address, push } = unwritten;
    clearTimeout(unwritten.timer);
    try {
      if (address.href !== location.href) history[push ? "pushState" : "replaceState"](null, "", address);
      unwritten = null;
    } catch {
      unwritten.timer = setTimeout(lab.writeAddress, 500); // Safari limits the rate
    }
  };

  function changed(address, changes) {
    for (const [name, text] of changes) {
      if (text === null) address.searchParams.delete(name);
      else address.searchParams.set(name, text);
    }
    address.search = address.search.replaceAll("%2C", ",");
    return address;
  }

  /** What the server is asked once the user has made these changes. */
  function questionAfter(touched) {
    const kept = Object.entries(have).filter(([key]) => !touched.has(key.split("setting:")[1]));
    const link = lab.link(changed(parts(), touched));
    return { link, touched: [...touched.keys()], have: Object.fromEntries(kept), follow };
  }

  /** Give a setting a value in the link; null takes it out. `next` is the value that is likely to follow. */
  lab.set = (name, text, next) => {
    const now = performance.now();
    const sameGesture = name !== "tab" && last.name === name && (last.held || now - last.time < GESTURE_MS);
    write(changed(parts(), [[name, text]]), !sameGesture);
    if (name === "tab") lab.writeAddress(); // Back may come before a slow tab does
    last = { name, time: now, held: lab.pointerDown, next };
    pending.set(name, text);
    lab.forget(name);
    lab.refresh();
  };

  /** Open a link of this application. */
  lab.go = (address, population = "") => {
    write(new URL(address, location.href), true);
    lab.writeAddress();
    arrive(true, population);
  };

  /** From the menu a page opens where it was left, on the data last chosen. The open page starts afresh. */
  function resume({ href, pathname, dataset }) {
    if (dataset.follows) lab.keep("choice", dataset.follows);
    const left = pathname !== location.pathname && lab.recall(pathname);
    lab.go(left || href, lab.recall("choice"));
  }

  function arrive(fresh, population = "") {
    visit += 1;
    follow = population;
    unwritten = null;
    pending = new Map();
    last = { fresh };
    have = Object.fromEntries(Object.entries(have).filter(([key]) => !key.startsWith("setting:")));
    lab.refresh();
  }

  /** Bring the page up to date with the link. */
  lab.refresh = async () => {
    wanted = true;
    if (busy) return;
    busy = true;
    document.documentElement.dataset.busy = "";
    while (wanted) await exchange();
    delete document.documentElement.dataset.busy;
    busy = false;
  };

  /** A step is on screen. Unless the user has moved on, the server can start on the next. */
  lab.rested = () => {
    if (!busy && last.next) lab.askAhead(questionAfter(new Map([[last.name, last.next]])));
    last.next = null;
  };

  async function exchange() {
    const [asked, touched] = [visit, pending];
    clearTimeout(timer);
    wanted = false;
    pending = new Map();
    const question = questionAfter(touched);
    have = question.have;
    try {
      const reply = lab.picked(touched, have) ?? (await lab.ask(question));
      if (asked === visit) show(reply);
    } catch (error) {
      if (asked === visit) pending = new Map([...touched, ...pending]);
      lab.say(error.message, true);
      lab.failed = true;
      if (error.passing) timer = setTimeout(lab.refresh, 3000);
    }
  }

  function show(reply) {
    const address = reply.link ? new URL(lab.url(reply.link) + location.hash, location.href) : parts();
    const redrawn = reply.changes.some((change) => change.id === "page");
    write(changed(address, pending), false);
    [have, follow] = [reply.have, ""];
    if (reply.choice) lab.keep("choice", reply.choice);
    if (have.tabs) lab.keep(address.pathname, address.href);
    lab.paint(reply.changes.filter(({ id }) => !pending.has(id.name)));
    if (lab.failed || reply.remark || (redrawn && remarked)) lab.say(reply.remark ?? "");
    if (redrawn) remarked = Boolean(reply.remark);
    lab.failed = false;
    if (Object.keys(have).some((key) => key.endsWith("-progress"))) timer = setTimeout(lab.refresh, 400);
    if (!redrawn) return;
    document.title = `${reply.title} · Mortality Lab`;
    document.documentElement.toggleAttribute("data-present", address.searchParams.has("present"));
    for (const link of document.querySelectorAll("header nav a")) {
      link.ariaCurrent = link.pathname === address.pathname ? "page" : null;
    }
    const target = address.hash && decodeURIComponent(address.hash.slice(1));
    if (target) setTimeout(seek, 100, target);
    else if (last.fresh) scrollTo(0, 0);
    last.fresh = false;
  }

  function seek(id) {
    document.getElementById(id)?.classList.add("sought");
    document.getElementById(id)?.scrollIntoView();
  }

  addEventListener("popstate", () => arrive(false));
  addEventListener("pointerdown", () => ((lab.pointerDown = true), (last = {})), true);
  addEventListener("pointerup", () => (lab.pointerDown = last.held = false), true);

  lab.on("click", "a[href]", (link, event) => {
    const page = link.origin === location.origin && link.pathname.startsWith(lab.url("/"));
    const route = /[_./]/.test(link.pathname.slice(lab.url("/").length)) || link.hasAttribute("download");
    const elsewhere = event.metaKey || event.ctrlKey || event.shiftKey || link.target;
    if (!page || route || elsewhere || link.getAttribute("href").startsWith("#")) return;
    event.preventDefault();
    if (link.matches("[data-follows]")) resume(link);
    else lab.go(link.href);
  });
})();
