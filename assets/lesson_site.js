// The lesson player in the static course. See lessons/site.py.
// The place is kept after the # of the address, which also works for a file.

function playInSite(outline, solved) {
  window.opfcorePlotly = Promise.resolve(window.Plotly);
  const report = ({ lesson, step, sliders }) => {
    const place = new URLSearchParams({ step, ...sliders, ...(player.isPresenting && { present: 1 }) });
    if (lesson === outline.number) history.replaceState(null, "", `#${place}`);
    else location.href = `lesson-${lesson}.html#${place}`;
  };
  const player = new LessonPlayer(document.querySelector("main"), { report });
  const openAddress = () => {
    const { step, present, ...sliders } = Object.fromEntries(new URLSearchParams(location.hash.slice(1)));
    player.present(Boolean(present));
    player.open(outline, { step, sliders });
  };
  player.take(solved);
  openAddress();
  addEventListener("hashchange", openAddress);
}
