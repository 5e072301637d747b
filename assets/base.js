// What every other script uses: addresses, requests to the server, and messages.
window.lab = {
  /** A link or route of this application, under the path prefix. */
  url(link) {
    lab.prefix ??= JSON.parse(document.getElementById("_dash-config").textContent).requests_pathname_prefix;
    return lab.prefix + link.replace(/^\/+/, "");
  },

  /** The header that a POST must carry. */
  csrf() {
    const token = document.cookie.match(/(?:^|; )_csrf_token=([^;]*)/);
    return token ? { "X-CSRFToken": decodeURIComponent(token[1]) } : {};
  },

  /** POST JSON (or a FormData) and give the response. Throws an Error whose message suits the reader. */
  async send(route, body) {
    const form = body instanceof FormData;
    const headers = { ...lab.csrf(), ...(form ? {} : { "Content-Type": "application/json" }) };
    let response;
    try {
      response = await fetch(lab.url(route), { method: "POST", headers, body: form ? body : JSON.stringify(body) });
    } catch {
      throw lab.unreachable();
    }
    if (response.status === 401) location.reload(); // leads to the sign-in page
    if (response.ok) return response;
    const said = await response.json().catch(() => ({}));
    const error = new Error(said.error ?? `The server could not answer (error ${response.status}). Try again.`);
    throw Object.assign(error, { passing: response.status > 500 });
  },

  async post(route, body) {
    const text = await (await lab.send(route, body)).text();
    if (!window.dash_ag_grid && text.includes('"dash_ag_grid"')) await lab.loadGrid();
    return JSON.parse(text);
  },

  /** The script for long tables is large, so it is fetched with the first of them. */
  loadGrid: () =>
    new Promise((onload, reject) => {
      const src = document.querySelector("meta[name=grid-script]").content;
      const onerror = () => reject(lab.unreachable());
      document.head.append(Object.assign(document.createElement("script"), { src, onload, onerror }));
    }),

  unreachable: () => Object.assign(new Error("The server cannot be reached. Your settings are kept."), { passing: true }),

  /** What this browser tab remembers until it is closed. A browser may forbid that, and then it forgets. */
  keep(name, text) {
    try {
      sessionStorage.setItem(lab.url(name), text);
    } catch {}
  },
  recall(name) {
    try {
      return sessionStorage.getItem(lab.url(name)) ?? "";
    } catch {
      return "";
    }
  },

  /** Show a message for a while; an empty one clears it. */
  say(text, warning = false) {
    clearTimeout(lab.saying);
    dash_clientside.set_props("toast", { children: text, className: warning ? "warning" : "" });
    if (text) lab.saying = setTimeout(() => lab.say(""), warning ? 12000 : 5000);
  },

  /** Handle an event on any element, present or future, that matches the selector. Errors are shown. */
  on(type, selector, handler) {
    document.addEventListener(type, async (event) => {
      const element = event.target.closest?.(selector);
      if (!element) return;
      try {
        await handler(element, event);
      } catch (error) {
        lab.say(error.message, true);
      }
    });
  },
};

lab.on("click", "[data-leave]", async () => {
  await lab.send("logout", {});
  sessionStorage.clear();
  location.reload();
});
