// The keyboard in a figure whose points can be clicked: left and right go from point to point,
// up and down from trace to trace, and Enter clicks.

const KEYS_HELP = "Figure. The arrow keys go from point to point, and Enter selects one.";
const STEPS = { ArrowLeft: [0, -1], ArrowRight: [0, 1], ArrowUp: [-1, 0], ArrowDown: [1, 0] };

function clickableTraces(plot) {
  const answers = (trace) => trace.visible === true && trace.hoverinfo !== "skip" && (trace.meta || trace.customdata);
  return plot._fullData
    .filter((trace) => trace.type.startsWith("scatter") && answers(trace))
    .map((trace) => ({ trace, points: [...trace.x.keys()].filter((at) => trace.x[at] !== null && trace.y[at] !== null) }))
    .filter(({ points }) => points.length);
}

function followKeys(view, click) {
  let place = null;
  const around = (index, count) => ((index % count) + count) % count;
  view.plot.addEventListener("blur", () => view.drawn && view.Plotly.Fx.unhover(view.plot));
  view.plot.addEventListener("keydown", (event) => {
    const step = STEPS[event.key];
    if (!view.drawn || event.altKey || !(step || (event.key === "Enter" && place))) return;
    const traces = clickableTraces(view.plot);
    if (!traces.length) return;
    event.preventDefault();
    place = place ? place.map((index, axis) => index + (step?.[axis] ?? 0)) : [0, 0];
    const { trace, points } = traces[around(place[0], traces.length)];
    const at = points[around(place[1], points.length)];
    const [x, y] = [trace.x[at], trace.y[at]];
    if (!step) return click({ data: trace, customdata: trace.customdata?.[at], x, y });
    const { xaxis, yaxis } = view.plot._fullLayout._plots[trace.xaxis + trace.yaxis];
    view.Plotly.Fx.hover(view.plot, { xval: xaxis.d2c(x), yval: yaxis.d2c(y) }, trace.xaxis + trace.yaxis);
  });
}
