// The order in which the server's changes reach the page. Drawing is most of a slider step, so the lead chart
// goes first and alone; the rest of what is in sight follows once it is painted, and what is out of sight
// when the slider rests.
(() => {
  const REST_MS = 200;
  const waiting = new Map(); // by region, oldest first
  let resting;

  const keyOf = (id) => (id.name ? `setting:${id.name}` : id);
  const elementOf = (id) => (id.name ? lab.slotOf(id.name) : document.getElementById(id));

  function inSight(element) {
    if (!element || element.closest("details:not([open])")) return false;
    const box = element.getBoundingClientRect();
    return box.top < innerHeight && box.bottom >= 0;
  }

  function flush(all) {
    const due = [...waiting].filter(([, { id }]) => all || inSight(elementOf(id)));
    for (const [key, change] of due) {
      waiting.delete(key);
      lab.put(change);
    }
    lab.writeAddress();
    if (all) delete document.documentElement.dataset.behind;
  }

  lab.paint = (changes) => {
    for (const change of changes) {
      const replaced = change.props.children !== undefined && elementOf(change.id);
      for (const [key, { id }] of waiting) {
        if (key === keyOf(change.id) || (replaced && replaced.contains(elementOf(id)))) waiting.delete(key);
      }
      waiting.set(keyOf(change.id), change);
    }
    clearTimeout(resting);
    const graph = document.querySelector("#panel .graph");
    const [lead, plot] = [waiting.get(graph?.id), graph?.querySelector(".js-plotly-plot")];
    if (!lead || !plot?.once) return flush(true);
    document.documentElement.dataset.behind = "";
    resting = setTimeout(flush, 5 * REST_MS, true); // a hidden tab paints nothing
    const mine = resting;
    plot.once("plotly_afterplot", () => requestAnimationFrame(() => setTimeout(painted)));
    waiting.delete(graph.id);
    lab.draw(graph, lead.props.figure);

    function painted() {
      flush(false);
      if (resting !== mine) return;
      lab.rested();
      clearTimeout(resting);
      resting = setTimeout(flush, REST_MS, true);
    }
  };

  /** The user has moved this control, so a value that waits for it is out of date. */
  lab.forget = (name) => waiting.delete(`setting:${name}`);
})();
