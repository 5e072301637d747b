// Fits the summary and each view to one printed page, and then draws the charts.
// In pixels: the height within Letter's margins, and the least and most that a chart gets.
const PAGE = 925, LOWEST = 225, HIGHEST = 440;
// Words along an axis may slant, which takes this much more.
const SLANT = 70;
const FEWEST_ROWS = 4, SMALLEST_TYPE = 9;

function fit(sheet) {
  const spare = () => PAGE - sheet.offsetHeight;
  const charts = [...sheet.querySelectorAll(".chart")];
  const extra = (chart) => (JSON.parse(chart.dataset.figure).layout.xaxis.type === "category" ? SLANT : 0);
  const setHeight = (pixels) => charts.forEach((chart) => (chart.style.height = `${pixels + extra(chart)}px`));
  const blocks = [...sheet.querySelectorAll("figure, .rows")], leftOut = [];
  // A view's one chart is not squeezed to make room for tables.
  const height = charts.length === 1 ? (LOWEST + HIGHEST) / 2 : LOWEST;
  setHeight(height);
  // What does not fit is cut from the end, on paper alone: a table's rows, and then the table or chart.
  for (const block of blocks.toReversed()) {
    const rows = [...block.querySelectorAll("tbody tr")];
    while (spare() < 0 && rows.length > FEWEST_ROWS) {
      rows.pop().classList.add("cut");
      block.querySelector(".on-paper").textContent = `The first ${rows.length} of ${block.dataset.rows} rows; the workbook has them all.`;
    }
    if (spare() >= 0 || block === blocks[0]) break;
    leftOut.unshift(`“${block.querySelector("caption, figcaption").textContent}”`);
    block.classList.add("cut");
    sheet.querySelector("footer .on-paper").textContent = `Also in the workbook: ${leftOut.join(", ")}. `;
  }
  for (let size = 13.5; spare() < 0 && size >= SMALLEST_TYPE; size -= 0.5) sheet.style.fontSize = `${size}px`;
  const shown = charts.filter((chart) => chart.offsetHeight);
  if (shown.length) setHeight(Math.max(LOWEST, Math.min(HIGHEST, height + Math.floor(spare() / shown.length))));
}

document.body.classList.add("measuring");
document.querySelectorAll(".sheet").forEach(fit);
document.body.classList.remove("measuring");
for (const chart of document.querySelectorAll(".chart")) Plotly.newPlot(chart, JSON.parse(chart.dataset.figure));
