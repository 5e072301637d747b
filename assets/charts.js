// Draws the charts. A chart is a `.graph` with its figure in `data-figure`. A slider step hands the lead chart's
// next figure straight to `lab.draw`, which is quicker than a trip through Dash and React.
(() => {
  const sizes = new ResizeObserver((entries) => {
    for (const { target, contentRect } of entries) {
      const plot = target.firstChild;
      if (!target.isConnected) {
        sizes.unobserve(target);
        Plotly.purge(plot);
      } else if (contentRect.width && plot.drawnAt !== sizeOf(target)) {
        plot.drawnAt = sizeOf(target);
        Plotly.relayout(plot, { autosize: true });
      }
    }
  });
  const sizeOf = (graph) => `${graph.clientWidth} ${graph.clientHeight}`;

  /** With axes that a room can read. Plotly makes space only for sizes that it is told. */
  function enlarged(layout) {
    const font = { size: 16 };
    const axis = (own) => ({ ...own, tickfont: font, title: { ...own.title, font }, automargin: true });
    return { ...layout, xaxis: axis(layout.xaxis), yaxis: axis(layout.yaxis) };
  }

  lab.draw = (graph, { data, layout, config }) => {
    graph.toggleAttribute("data-worded", layout.xaxis.type === "category");
    if (!graph.firstChild) {
      graph.append(Object.assign(document.createElement("div"), { drawnAt: sizeOf(graph) }));
      sizes.observe(graph);
    }
    lab.keepZoom(graph, layout);
    if (graph.closest(".stage") && innerWidth >= 1100) layout = enlarged(layout);
    Plotly.react(graph.firstChild, data, { ...layout, autosize: true }, { ...config, responsive: false });
  };

  new MutationObserver(() => {
    for (const graph of document.querySelectorAll(".graph[data-figure^='{']")) {
      lab.draw(graph, JSON.parse(graph.dataset.figure));
      // Emptied for React too, or it would not write the same figure again after a slider has replaced it.
      graph.dataset.figure = "";
      dash_clientside.set_props(graph.id, { "data-figure": "" });
    }
  }).observe(document.getElementById("react-entry-point"), {
    subtree: true,
    childList: true,
    attributeFilter: ["data-figure"],
  });
})();
