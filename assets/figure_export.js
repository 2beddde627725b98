// A figure as a file: SVG, PDF or PNG at the size of a paper's column or of a slide, or offline HTML.

const SVG_NS = "http://www.w3.org/2000/svg";
const PRINT_FONT = "Arial, Helvetica, sans-serif";
const PRINT_INK = "#1A1A1A";
const BODY_PIXELS = 14; // the figures' ordinary text, which gets each size's `points`
const NARROW = 500; // more than on a screen, since the print font is wider
const USUAL_LEGEND = 50;
const CAPTION = { size: 13, row: 17, inset: 8 };
const AROUND_A_MAP = 130; // its legend, caption and colour bars
const PDF_HELP = "Opens the browser's print dialog on this figure alone. Choose Save as PDF there.";
const SIZES = {
  one_column: { label: "One column", inches: 3.5, points: 8, dpi: 600 },
  two_columns: { label: "Two columns", inches: 7.16, points: 9, dpi: 600 },
  slide: { label: "Slide", inches: 40 / 3, points: 16, dpi: 144, shape: 9 / 16 },
};

const isMap = ({ layout }) => layout.xaxis?.visible === false && layout.yaxis?.scaleanchor === "x" && layout.xaxis.range;

// On the screen, a map's axes also span the empty room beside it.
function overlap(shown, whole = shown) {
  const [low, high] = [Math.max(shown[0], whole[0]), Math.min(shown[1], whole[1])];
  return low < high ? [low, high] : shown;
}

// The height at which a map fills this width, within reason for a tall one.
function mapHeight({ layout }, width) {
  const [across, up] = [layout.xaxis.range, layout.yaxis.range].map(([low, high]) => high - low);
  const [left, right] = layout.xaxis.domain ?? [0, 1];
  return Math.min((right - left) * width * (up / across), 1.15 * width) + AROUND_A_MAP;
}

// The figure as it is zoomed now, dark on white, and without the marks of what was clicked.
function forExport(view) {
  const figure = JSON.parse(view.data.figure);
  for (const [name, axis] of Object.entries(view.plot.layout)) {
    if (/^[xy]axis\d*$/.test(name) && (name.length === 5 || name in figure.layout) && axis.range && !axis.autorange) {
      const range = isMap(figure) ? overlap(axis.range, figure.layout[name].range) : axis.range;
      figure.layout[name] = { ...figure.layout[name], range };
    }
  }
  figure.data.forEach((trace, index) => (trace.visible = view.plot.data[index]?.visible ?? true));
  figure.data = figure.data.filter((trace) => trace.name !== "selected" && trace.meta !== "selected");
  figure.layout.font = { ...figure.layout.font, family: PRINT_FONT, color: PRINT_INK };
  delete figure.layout.height;
  return figure;
}

function captionRows(caption, width) {
  const pen = document.createElement("canvas").getContext("2d");
  pen.font = `${CAPTION.size}px ${PRINT_FONT}`;
  const rows = [];
  for (const word of caption.match(/\S{1,50}( = \S+)?/g) ?? []) {
    const longer = `${rows.at(-1)} ${word}`;
    if (rows.length && pen.measureText(longer).width <= width - 2 * CAPTION.inset) rows[rows.length - 1] = longer;
    else rows.push(word);
  }
  return rows;
}

// Plotly's drawing of the figure in a box, rearranged as it would be on a screen of that width.
async function drawingIn(view, box) {
  const figure = withoutWebGl(forExport(view));
  if (box.width < NARROW) {
    shorten(figure.layout.annotations ?? []);
    figure.layout.legend = { ...figure.layout.legend, font: { size: 12 } };
  }
  const fit = fitted(figure, box);
  Object.assign(figure.layout, { width: box.width, height: fit.height });
  const sheet = Object.assign(document.createElement("div"), { className: "opf-sheet" });
  document.body.append(sheet);
  try {
    await view.Plotly.newPlot(sheet, { ...figure, config: { staticPlot: true } });
    const lacking = roomForLegend(sheet, fit);
    // A legend of many rows must not take its room from the panels.
    const tall = Math.ceil((sheet._fullLayout.legend?._height ?? 0) - USUAL_LEGEND);
    const height = fit.height + Math.max(lacking, tall, 0);
    await view.Plotly.relayout(sheet, { "margin.t": figure.layout.margin.t + lacking, height });
    hideCollidingLabels(sheet);
    const text = view.Plotly.Snapshot.toSVG(sheet, "svg"); // which leaves out what is hidden
    return { svg: new DOMParser().parseFromString(text, "image/svg+xml").documentElement, height };
  } finally {
    view.Plotly.purge(sheet);
    sheet.remove();
  }
}

function svgPart(tag, attributes, textContent = "") {
  const part = Object.assign(document.createElementNS(SVG_NS, tag), { textContent });
  for (const [name, value] of Object.entries(attributes)) part.setAttribute(name, value);
  return part;
}

// The SVG file's text. Its width is set so that, placed unscaled, its text has the size's points.
async function picture(view, size, caption) {
  const width = Math.round((72 * size.inches * BODY_PIXELS) / size.points);
  const rows = captionRows(caption, width);
  const foot = rows.length ? CAPTION.row * rows.length + CAPTION.inset : 0;
  const figure = forExport(view);
  const natural = isMap(figure) ? mapHeight(figure, width) : Math.min(Math.max(boxOf(view).height, 340), 520, width);
  const wanted = size.shape ? size.shape * width - foot : natural;
  // On a slide the legend has fewer rows than on the page, which leaves the rest more room.
  const least = (view.plot.layout.meta?.least_height ?? 0) - (size.shape ? 70 : 0);
  const { svg, height } = await drawingIn(view, { width, height: Math.round(Math.max(wanted, least)) });
  const whole = { width, height: height + foot };
  svg.prepend(svgPart("rect", { ...whole, fill: "#FFFFFF" }));
  const lettering = { class: "caption", "font-family": PRINT_FONT, "font-size": CAPTION.size, fill: PRINT_INK };
  rows.forEach((row, index) => {
    svg.append(svgPart("text", { ...lettering, x: CAPTION.inset, y: height + CAPTION.row * (index + 1) }, row));
  });
  svg.prepend(svgPart("desc", {}, caption || view.data.caption));
  const inches = { width: size.inches, height: (size.inches * whole.height) / whole.width };
  svg.setAttribute("viewBox", `0 0 ${whole.width} ${whole.height}`);
  for (const [side, length] of Object.entries(inches)) svg.setAttribute(side, `${Number(length.toFixed(3))}in`);
  return { text: new XMLSerializer().serializeToString(svg), inches };
}

const addressOf = ({ text }) => `data:image/svg+xml;charset=utf-8,${encodeURIComponent(text)}`;

// The chunk of a PNG file that states its resolution, so that a document places it at its width.
function resolutionChunk(dpi) {
  const chunk = new Uint8Array(21);
  const numbers = new DataView(chunk.buffer);
  numbers.setUint32(0, 9);
  chunk.set(new TextEncoder().encode("pHYs"), 4);
  for (const at of [8, 12]) numbers.setUint32(at, Math.round(dpi / 0.0254));
  chunk[16] = 1; // per metre
  let checksum = ~0;
  for (const byte of chunk.subarray(4, 17)) {
    checksum ^= byte;
    for (let bit = 0; bit < 8; bit++) checksum = (checksum >>> 1) ^ (checksum & 1 ? 0xedb88320 : 0);
  }
  numbers.setUint32(17, ~checksum);
  return chunk;
}

async function pngParts(drawn, dpi) {
  const image = Object.assign(new Image(), { src: addressOf(drawn) });
  await image.decode();
  const [width, height] = [drawn.inches.width, drawn.inches.height].map((length) => Math.round(length * dpi));
  const canvas = Object.assign(document.createElement("canvas"), { width, height });
  canvas.getContext("2d").drawImage(image, 0, 0, width, height);
  const png = await new Promise((resolve) => canvas.toBlob(resolve, "image/png"));
  const afterHeader = 33;
  return [png.slice(0, afterHeader), resolutionChunk(dpi), png.slice(afterHeader)];
}

function save(name, type, parts) {
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob(parts, { type }));
  link.download = name;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60000);
}

async function saveSvg(view) {
  const drawn = await picture(view, SIZES.two_columns, view.data.caption);
  save(`${view.data.name}.svg`, "image/svg+xml", [drawn.text]);
}

// The browser's own printing makes the PDF: a vector drawing, with its fonts embedded.
function printAlone({ text, inches }, name) {
  const sheet = Object.assign(document.createElement("div"), { className: "opf-printed", innerHTML: text });
  const paper = `@page { size: ${inches.width}in ${inches.height.toFixed(3)}in; margin: 0; }`;
  sheet.append(Object.assign(document.createElement("style"), { textContent: paper }));
  const { title } = document;
  const restore = () => {
    sheet.remove();
    document.title = title;
  };
  document.title = name; // the file's name
  document.body.append(sheet);
  window.addEventListener("afterprint", restore, { once: true });
  window.print();
}

async function savePdf(view) {
  printAlone(await picture(view, SIZES.two_columns, view.data.caption), view.data.name);
}

async function saveHtml(view) {
  const library = await (await fetch(libraryUrl(view.data.library))).text();
  const figure = { ...forExport(view), config: { responsive: true, displaylogo: false, showSendToCloud: false } };
  const json = JSON.stringify(figure).replaceAll("<", "\\u003c");
  const caption = Object.assign(document.createElement("p"), { textContent: view.data.caption });
  caption.style.fontFamily = PRINT_FONT;
  save(`${view.data.name}.html`, "text/html", [
    `<!doctype html><meta charset="utf-8"><title>${view.data.name}</title>`,
    `<div id="figure" style="height:88vh"></div>${caption.outerHTML}<script>`,
    library,
    `</script><script>Plotly.newPlot("figure", ${json});</script>`,
  ]);
}

function sizeChoice([name, { label, inches, points }]) {
  const facts = `${Math.round(25.4 * inches)} mm, ${points} pt text`;
  return `<label><input type="radio" name="size" value="${name}"> ${label} <small>${facts}</small></label>`;
}

const EXPORT_FORM = `
  <img alt="The figure as it will be exported">
  <form method="dialog">
    <h3>Export the figure</h3>
    <fieldset><legend>Width</legend>${Object.entries(SIZES).map(sizeChoice).join("")}</fieldset>
    <label><input type="checkbox" name="captioned" checked> Put the caption under it</label>
    <textarea name="caption" rows="7" aria-label="Caption"></textarea>
    <div>
      <button type="button" name="svg">SVG</button> <button type="button" name="png">PNG</button>
      <button type="button" name="pdf" title="${PDF_HELP}">PDF</button>
      <button>Close</button>
    </div>
  </form>`;

function openExport(view) {
  const dialog = Object.assign(document.createElement("dialog"), { className: "opf-export", innerHTML: EXPORT_FORM });
  const [preview, form] = dialog.children;
  const { size, captioned, caption, svg, png, pdf } = form.elements;
  const drawn = () => picture(view, SIZES[size.value], captioned.checked ? caption.value : "");
  const name = () => `${view.data.name}_${size.value}`;
  const refresh = () => {
    window.opfcoreExportSize = size.value;
    view.later(async () => (preview.src = addressOf(await drawn())));
  };
  size.value = window.opfcoreExportSize ?? "two_columns";
  caption.value = view.data.caption;
  form.onchange = refresh;
  svg.onclick = () => view.later(async () => save(`${name()}.svg`, "image/svg+xml", [(await drawn()).text]));
  png.onclick = () =>
    view.later(async () => save(`${name()}.png`, "image/png", await pngParts(await drawn(), SIZES[size.value].dpi)));
  pdf.onclick = () => view.later(async () => printAlone(await drawn(), name()));
  dialog.onkeydown = (event) => event.stopPropagation(); // the page's own keys, as those of Learn
  dialog.onclose = () => dialog.remove();
  const { text, page } = pageColours();
  Object.assign(dialog.style, { color: text, background: page });
  document.body.append(dialog);
  dialog.showModal();
  refresh();
}
