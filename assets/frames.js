// Figures and text that follow a slider, or the pointer over a figure, with no message to the server.
// They meet on a named track, which holds the key of the frame to show. See dashboard/scrub.py.

// One frame of a pack from plots/frames.py, or undefined if the pack lacks the key.
// The result shares its parts with the pack, and is valid until the next call.
function frameOf(pack, key) {
  const index = pack.keys.indexOf(key);
  if (index < 0) return undefined;
  for (const { place, values, taken } of pack.changes) {
    const holder = place.slice(0, -1).reduce((part, step) => part[step], pack.shared);
    holder[place.at(-1)] = values[taken[index]] ?? undefined;
  }
  return pack.shared;
}

// Each Streamlit component is a module of its own, so the tracks are kept on the window.
function trackNamed(name) {
  const tracks = (window.opfcoreTracks ??= new Map());
  if (!tracks.has(name)) tracks.set(name, { followers: new Map(), slider: null, pointed: null });
  return tracks.get(name);
}

// The pointer goes before the slider. With neither, followers show what the server drew.
function keyOn({ pointed, slider }) {
  if (pointed?.plot.isConnected) return pointed.key;
  return slider?.isConnected ? slider.stops[slider.value].key : null;
}

function announce(track) {
  for (const [element, showKey] of track.followers) {
    if (element.isConnected) showKey(keyOn(track));
    else track.followers.delete(element);
  }
}

function followTrack(name, element, showKey) {
  const track = trackNamed(name);
  track.followers.set(element, showKey);
  showKey(keyOn(track));
}

// A figure, which may follow one track (`data.follows`) and lead one (`data.leads`).
function showScrubbedFigure(component) {
  const { data, parentElement: parent } = component;
  const showKey = (key) => {
    const frame = data.follows && frameOf(parent.opfcorePack.frames, key);
    // A zoom outlasts the change of frame.
    const figure = frame && JSON.stringify({ ...frame, layout: { uirevision: data.name, ...frame.layout } });
    showFigure({ ...component, data: { ...data, figure: figure ?? data.figure } });
  };
  if (data.follows) {
    const text = data.follows.frames;
    if (parent.opfcorePack?.text !== text) parent.opfcorePack = { text, frames: JSON.parse(text) };
    followTrack(data.follows.track, parent, showKey);
  } else {
    for (const track of window.opfcoreTracks?.values() ?? []) track.followers.delete(parent);
    showKey(null);
  }
  if (parent.opfcoreView) leadByPointer(parent.opfcoreView.plot, data.leads);
}

function leadByPointer(plot, leads) {
  const point = (key) => {
    const track = trackNamed(leads.track);
    if (key === (track.pointed?.key ?? null)) return;
    track.pointed = key === null ? null : { plot, key };
    announce(track);
  };
  plot.onpointermove = leads ? (event) => point(nearestStop(plot, leads.stops, event)) : null;
  plot.onpointerleave = leads ? () => point(null) : null;
}

// The key of the stop nearest to the pointer. Distance along x counts most, so that a level
// movement visits the points of a curve in turn.
function nearestStop(plot, stops, { clientX, clientY }) {
  const box = plot.getBoundingClientRect();
  const scale = box.width / plot.offsetWidth;
  const [left, top] = [(clientX - box.left) / scale, (clientY - box.top) / scale];
  let nearest = { key: null, distance: Infinity };
  for (const trace of plot._fullData ?? []) {
    const keyAt = new Map(stops.filter((stop) => stop.trace === trace.meta).map(({ x, key }) => [x, key]));
    if (!keyAt.size || trace.visible !== true) continue;
    const { xaxis, yaxis } = plot._fullLayout._plots[trace.xaxis + trace.yaxis];
    trace.x.forEach((x, at) => {
      const across = xaxis._offset + xaxis.d2p(x) - left;
      const down = yaxis._offset + yaxis.d2p(trace.y[at]) - top;
      const distance = Math.hypot(across, down / 4);
      if (keyAt.has(x) && distance < nearest.distance) nearest = { key: keyAt.get(x), distance };
    });
  }
  return nearest.key;
}

// A labelled slider. `set` gives it stops ({key, label}) and a place; `moved` is called at each
// stop of a drag, and `released` at its end.
function buildSlider(moved, released) {
  const element = Object.assign(document.createElement("label"), { className: "opf-slider" });
  element.innerHTML = '<span></span> <b aria-hidden="true"></b><input type="range" min="0" step="1">';
  const [title, reading, input] = element.children;
  const stop = () => input.stops[input.value];
  const label = () => (reading.textContent = input.ariaValueText = stop().label);
  input.oninput = () => {
    label();
    moved(stop().key);
  };
  input.onchange = () => released(stop().key);
  const set = ({ title: name, help, stops, at }) => {
    Object.assign(input, { stops, max: stops.length - 1 });
    input.value = Math.max(0, stops.findIndex(({ key }) => key === at));
    title.textContent = input.ariaLabel = name;
    element.title = help;
    label();
  };
  return { element, input, set, key: () => input.stops && stop().key };
}

function showSlider({ data, parentElement: parent, setTriggerValue }) {
  const track = trackNamed(data.track);
  const slider = (parent.opfcoreSlider ??= buildSlider(
    () => announce(track),
    (key) => slider.report("released", key),
  ));
  if (!slider.element.parentNode) parent.append(slider.element);
  // The server's place counts only when it has changed, and never during a drag.
  const isNews = data.at !== slider.servedAt && !slider.input.matches(":active");
  slider.set({ ...data, at: isNews ? data.at : slider.key() });
  Object.assign(slider, { servedAt: data.at, report: setTriggerValue });
  track.slider = slider.input;
  announce(track);
}

function showText({ data, parentElement: parent }) {
  const element = (parent.opfcoreText ??= parent.appendChild(document.createElement("div")));
  followTrack(data.track, element, (key) => (element.innerHTML = data.frames[key] ?? data.resting));
}
