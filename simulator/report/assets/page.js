// Draws the charts that are shown, and keeps their period and their menus in step.
const CONFIG = {
  responsive: true,
  displaylogo: false,
  showTips: false,
  modeBarButtons: [["toImage"]],
  toImageButtonOptions: { scale: 2, filename: "chart" },
};
const all = (selector) => [...document.querySelectorAll(selector)];
const figures = new Map();
const stale = new Set(all(".chart"));
let template, timeline, isDrawing = false;

function unpack(base64) {
  const stream = new Blob([bytesOf(base64)]).stream().pipeThrough(new DecompressionStream("gzip"));
  return new Response(stream).json();
}

const followsClock = (figure) => figure.data.some((trace) => trace.meta?.over);

async function draw(chart) {
  const isNew = !figures.has(chart);
  if (isNew) figures.set(chart, await unpack(chart.dataset.figure));
  const figure = figures.get(chart);
  const { data, layout } = followsClock(figure) ? timeline.fill(figure) : figure;
  // Plotly's "reset" would return to the last period that this script set, not to the whole run.
  const doubleClick = followsClock(figure) ? "autosize" : "reset";
  // The page's style sets the height, which is greater on a phone.
  const height = chart.clientHeight || layout.height;
  await Plotly.react(chart, data, { ...layout, template, height }, { ...CONFIG, doubleClick });
  if (!followsClock(figure)) return;
  chart.closest("figure").querySelector(".resolution").textContent = timeline.isDaily
    ? `${layout.meta.daily} Drag across ${timeline.clock.detail_days} days or fewer to see every step. `
    : "";
  if (isNew) chart.on("plotly_relayout", onZoom);
}

// One chart at a time and the nearest first, so that the page answers while the rest are drawn.
async function drawShown() {
  if (isDrawing) return;
  isDrawing = true;
  document.body.ariaBusy = "true";
  const distance = (chart) => Math.abs(chart.getBoundingClientRect().top - innerHeight / 3);
  for (;;) {
    const [chart] = [...stale].filter((one) => one.offsetParent).sort((a, b) => distance(a) - distance(b));
    if (!chart) break;
    stale.delete(chart);
    await draw(chart).catch((error) => {
      chart.textContent = `This chart could not be drawn: ${error.message}`;
      console.error(error);
    });
    await new Promise((resolve) => setTimeout(resolve));
  }
  isDrawing = false;
  document.body.ariaBusy = "false";
}

function showPeriod(start, length) {
  timeline.show(start, length);
  for (const [chart, figure] of figures) if (followsClock(figure)) stale.add(chart);
  all("[data-move]").forEach((button, end) => { button.disabled = timeline.range[end] === timeline.whole[end]; });
  drawShown();
}

function onZoom(change) {
  if (change["xaxis.autorange"]) return showPeriod(0, Infinity);
  const ends = change["xaxis.range"] ?? [change["xaxis.range[0]"], change["xaxis.range[1]"]];
  if (ends.every((end) => end === undefined)) return;
  const [start, end] = ends.map((text, side) => (text === undefined ? timeline.range[side] : parsed(text)));
  showPeriod(start, end - start);
}

function onButton({ target: { dataset } }) {
  const [start, end] = timeline.range;
  if (dataset.days) showPeriod(Math.floor(start / DAY_MS) * DAY_MS, dataset.days * DAY_MS);
  else showPeriod(start + dataset.move * (end - start), end - start);
}

function onMenu({ target: { name, value } }) {
  for (const menu of all("select")) {
    if (menu.name !== name || ![...menu.options].some((option) => option.value === value)) continue;
    menu.value = value;
    menu.closest(".choice").querySelectorAll(".blocks").forEach((blocks, index) => {
      blocks.hidden = index !== menu.selectedIndex;
      if (!blocks.hidden) blocks.querySelectorAll(".js-plotly-plot").forEach((chart) => Plotly.Plots.resize(chart));
    });
  }
  drawShown();
}

unpack(document.body.dataset.common).then((common) => {
  template = common.template;
  for (const menu of all("select")) {
    menu.selectedIndex = 0;
    menu.onchange = onMenu;
  }
  if (!common.clock) return drawShown();
  timeline = new Timeline(common.clock);
  for (const button of all(".zoom button")) button.onclick = onButton;
  showPeriod(0, Infinity);
});
