// Labels on a map are placed for a map of the usual size (plots/maps/lettering.py). On a smaller
// one, each label that meets an earlier one is hidden, until a zoom makes room for it.

const LABEL = "label";
const MANY_LABELS = 60; // on a phone they would cover the map, and so keep further apart

function mapLabels(plot) {
  const notes = plot._fullLayout.annotations ?? [];
  const values = [...plot.querySelectorAll(".annotation")].filter((note) => notes[note.dataset.index]?.name === LABEL);
  const numbers = [...plot.querySelectorAll(".scatterlayer .trace")].filter((trace) => trace.__data__[0].trace.name === LABEL);
  return [...values, ...numbers.flatMap((trace) => [...trace.querySelectorAll("text")])];
}

function hideCollidingLabels(plot) {
  const labels = mapLabels(plot);
  if (!labels.length) return; // measuring forces a layout
  const boxes = labels.map((label) => (label.querySelector(".bg") ?? label).getBoundingClientRect());
  const frame = plot.getBoundingClientRect();
  const shown = [];
  const gap = frame.width < CRAMPED && labels.length > MANY_LABELS ? 12 : 1;
  boxes.forEach((box, index) => {
    const slack = box.height / 6 - (gap - 1) / 2; // a row's box is taller than its letters
    const meets = (other) =>
      box.left < other.right + gap && other.left < box.right + gap && box.top + slack < other.bottom - slack && other.top + slack < box.bottom - slack;
    const fits = frame.left <= box.left && box.right <= frame.right && !shown.some(meets);
    if (fits) shown.push(box);
    labels[index].style.visibility = fits ? "" : "hidden";
  });
}
