// Downloads: a chart as a picture, a block's numbers, and a whole page or story.
(() => {
  function keep(address, name) {
    Object.assign(document.createElement("a"), { href: address, download: name }).click();
  }

  async function fetchFile(route, request) {
    const response = await lab.send(route, request);
    const address = URL.createObjectURL(await response.blob());
    keep(address, response.headers.get("Content-Disposition").match(/filename="?([^";]+)/)[1]);
    setTimeout(() => URL.revokeObjectURL(address), 60000);
  }

  /** Plain text as plotly shows it, in lines of about this many letters. */
  function lines(text, letters) {
    const rows = text.match(new RegExp(`\\S.{0,${letters}}(?=\\s|$)|\\S+`, "g")) ?? [];
    return rows.map((row) => row.replaceAll("&", "&amp;").replaceAll("<", "&lt;"));
  }

  /** The chart as drawn, on white: title, answer and key above it, source and link below. */
  async function picture(block, format) {
    const { data, layout } = block.querySelector(".js-plotly-plot");
    const title = lines(block.querySelector("h2").textContent, 85);
    const answer = lines(document.getElementById("answer").textContent, 130);
    const source = lines(`${block.querySelector(".source").textContent} Mortality Lab, ${lab.link()}`, 150);
    const underTitle = 18 + 26 * title.length;
    const words = layout.xaxis.type === "category" ? data.flatMap((trace) => trace.x) : [];
    const underAxis = 58 + 7 * Math.max(0, ...words.map((word) => word.length - 4)); // words may stand on end
    const [t, b] = [underTitle + 19 * answer.length + 62, underAxis + 12 + 16 * source.length];
    const margin = { ...layout.margin, l: 84, t, b };
    const text = (rows, y, yshift, font) => ({
      ...{ xref: "paper", x: 0, xanchor: "left", xshift: 16 - margin.l, align: "left" },
      ...{ text: rows.join("<br>"), yref: "paper", y, yanchor: "top", yshift, font },
    });
    const annotations = [
      ...layout.annotations,
      text(title, 1, margin.t - 14, { size: 19, weight: 700 }),
      text(answer, 1, margin.t - underTitle, { size: 14 }),
      text(source, 0, -underAxis, { size: 12 }),
    ];
    const key = { showlegend: true, legend: { yref: "paper", y: 1.04, yanchor: "bottom" } };
    const figure = structuredClone({ data, layout: { ...layout, ...key, margin, annotations, paper_bgcolor: "#fff" } });
    const address = await Plotly.toImage(figure, { format, width: 1100, height: 700, scale: format === "png" ? 2 : 1 });
    keep(address, `${location.pathname.split("/").pop()}-${layout.uirevision.split("|")[0]}.${format}`);
  }

  lab.on("click", "[data-download]", (button) => {
    const { download, format } = button.dataset;
    if (format === "png" || format === "svg") return picture(button.closest("figure"), format);
    return fetchFile("_download", { link: lab.link(), block: Number(download) });
  });

  lab.on("click", "[data-export]", async (button) => {
    button.closest("details")?.removeAttribute("open");
    lab.say("Preparing the file…");
    await fetchFile("_export", { link: button.dataset.link ?? lab.link(), format: button.dataset.export });
    lab.say("");
  });

  const closeMenu = (event) => {
    const menu = document.querySelector(".export[open]");
    if (event.key ? event.key === "Escape" : !menu?.contains(event.target)) menu?.removeAttribute("open");
  };
  addEventListener("click", closeMenu);
  addEventListener("keydown", closeMenu);
})();
