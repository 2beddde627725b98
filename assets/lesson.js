// Plays a lesson from lessons/playback.py: its steps, sliders, figure, sentence and network.
// It needs figure*.js and frames.js, and no server. A *place* is a lesson, a step and the sliders'
// positions. The step after the question shows the answer.

const GLIDE_MS = 700;
const LAST_STEP = 99;
const TAKES_LETTERS = "textarea, input:not([type=range], [type=checkbox], [type=radio])";
const TAKES_ARROWS = `${TAKES_LETTERS}, [type=range], [type=radio], [role=menu] *`;
// These rules leave the page with the player. `html:has(.opf-presenting)` would do the same, but
// makes the browser restyle the whole page for each label that Plotly measures.
const PRESENTING_PAGE = `
  html:root { font-size: max(15px, min(1.172vw, 2.084vh)) !important; }
  [data-testid="stSidebar"], [data-testid="stHeader"], .st-key-navigation { display: none !important; }`;
const LESSON_PARTS = `
  <style></style>
  <div class="opf-stage">
    <div class="opf-dials"></div>
    <div class="opf-story">
      <h2></h2>
      <div class="opf-words" aria-live="polite"></div>
      <nav aria-label="Steps">
        <button name="back" title="Keys: PageUp, or the left arrow.">Back</button>
        <span class="opf-dots"></span>
        <button name="next" title="Keys: PageDown, or the right arrow."></button>
      </nav>
    </div>
    <div class="opf-picture"></div>
    <p class="opf-sentence"></p>
    <figure class="opf-network"></figure>
    <button name="present" title="Give the whole window to the lesson. Escape comes back."></button>
  </div>
  <details class="opf-equations"><summary></summary><div></div></details>`;

// See `figure_at_step` in lessons/panel.py.
function figureAtStep({ data, layout: whole, domains }, step) {
  const shown = (marks) => marks.filter(({ steps }) => steps.includes(step));
  const layout = Object.fromEntries(Object.entries(whole).filter(([name]) => !/^[xy]axis/.test(name)));
  layout.annotations = shown(whole.annotations);
  for (const [suffix, domain] of Object.entries(domains[step])) {
    layout[`xaxis${suffix}`] = { ...whole[`xaxis${suffix}`], domain };
    layout[`yaxis${suffix}`] = whole[`yaxis${suffix}`];
  }
  return { data: shown(data), layout };
}

// `host.report` is told each new place, and opens another lesson if the place names one.
// `host.library` is the address of Plotly's script.
class LessonPlayer {
  constructor(parent, host) {
    this.host = host;
    this.root = Object.assign(document.createElement("div"), { className: "opf-lesson", innerHTML: LESSON_PARTS, tabIndex: -1 });
    parent.append(this.root);
    this.part("[name=back]").onclick = () => this.advance(-1);
    this.part("[name=next]").onclick = () => this.advance(1);
    this.part("[name=present]").onclick = () => this.present(!this.isPresenting);
    const keys = (event) => (this.root.isConnected ? this.press(event) : document.removeEventListener("keydown", keys, true));
    document.addEventListener("keydown", keys, true);
    this.present(false);
    this.root.focus({ preventScroll: true }); // the first slider is then one Tab away
  }

  part(selector) {
    return this.root.querySelector(selector);
  }

  get question() {
    return this.outline.steps.length - 1;
  }

  get isPresenting() {
    return this.root.classList.contains("opf-presenting");
  }

  present(on) {
    this.root.classList.toggle("opf-presenting", on);
    this.part("style").textContent = on ? PRESENTING_PAGE : "";
    this.part("[name=present]").textContent = on ? "Leave" : "Present";
  }

  // `place.step` counts from 1. A slider that the place leaves out stands where the step puts it.
  open(outline, place) {
    this.stopGlide();
    if (this.outline?.number !== outline.number) this.build(outline);
    this.step = Math.min(Math.max(Math.trunc(place.step) || 1, 1), this.question + 2) - 1;
    const usual = this.keysAt(this.step);
    outline.sliders.forEach((slider, index) => {
      const asked = place.sliders[slider.name];
      this.sliders[index].set({ ...slider, at: slider.stops.some(({ key }) => key === asked) ? asked : usual[index] });
    });
    this.showStep();
  }

  build(outline) {
    this.outline = outline;
    this.part("h2").textContent = `${outline.number}. ${outline.title}`;
    this.part(".opf-equations summary").textContent = outline.equationsTitle;
    this.part(".opf-equations div").innerHTML = outline.equations;
    const moved = () => {
      this.stopGlide();
      this.showFrame();
    };
    this.sliders = outline.sliders.map(() => buildSlider(moved, () => this.report(this.keys)));
    // A clicker may send arrow keys, which a slider with the focus would take.
    for (const { input } of this.sliders) input.onpointerup = () => this.isPresenting && setTimeout(() => this.root.focus());
    this.part(".opf-dials").replaceChildren(...this.sliders.map(({ element }) => element));
    const dots = outline.steps.map((_, step) => {
      const ariaLabel = step === this.question ? "The question" : `Step ${step + 1}`;
      return Object.assign(document.createElement("button"), { ariaLabel, title: ariaLabel, onclick: () => this.goTo(step) });
    });
    this.part(".opf-dots").replaceChildren(...dots);
  }

  // The solved frames may come after the outline, and one position before all of them.
  take(solved) {
    if (solved.pack !== this.solved?.pack) this.pack = JSON.parse(solved.pack);
    this.solved = solved;
    if (this.outline) this.showStep();
  }

  get keys() {
    return this.sliders.map((slider) => slider.key());
  }

  keysAt(step) {
    return this.outline.steps[Math.min(step, this.question)].keys;
  }

  showStep() {
    const { outline, question } = this;
    const step = Math.min(this.step, question);
    const solved = this.solved?.number === outline.number ? this.solved : null;
    const answer = this.step > question ? `<div class="opf-answer">${solved?.answer ?? ""}</div>` : "";
    const text = outline.steps[step].text;
    const words = step === question ? `<div class="opf-question">${text}</div>${answer}` : text;
    if (words !== this.words) this.part(".opf-words").innerHTML = this.words = words;
    [...this.part(".opf-dots").children].forEach((dot, index) => (dot.ariaCurrent = index === step ? "step" : null));
    this.part("[name=back]").disabled = outline.number === 1 && this.step === 0;
    Object.assign(this.part("[name=next]"), {
      textContent: answer ? "Next lesson" : step === question ? "Show the answer" : "Next",
      disabled: Boolean(answer) && outline.isLast,
    });
    this.sliders.forEach(({ element, input }, index) => {
      element.hidden = !outline.sliders[index].steps.includes(step);
      input.disabled = !solved?.isWhole;
    });
    this.showFrame();
  }

  showFrame() {
    const step = Math.min(this.step, this.question);
    const frame = this.solved?.number === this.outline.number && frameOf(this.pack, this.keys.join());
    this.root.classList.toggle("opf-unsolved", !frame);
    if (!frame) return;
    const ofStep = (texts) => texts.filter(({ steps }) => steps.includes(step)).map(({ text }) => text).join(" ");
    this.part(".opf-sentence").textContent = ofStep(frame.sentences).replaceAll(" $", "\u00A0$");
    this.part(".opf-network").innerHTML = ofStep(frame.networks);
    const settings = this.outline.sliders.map(({ title }, index) => `${title}: ${this.sliders[index].input.ariaValueText}`);
    const data = {
      figure: JSON.stringify(figureAtStep(frame.figure, step)),
      name: `lesson_${this.outline.number}`,
      caption: `Lesson ${this.outline.number}; ${settings.join("; ")}.`,
      height: "var(--opf-figure-height)",
      library: this.host.library,
    };
    showFigure({ data, parentElement: this.part(".opf-picture") });
  }

  advance(by) {
    const step = this.step + by;
    if (step < 0 || step > this.question + 1) this.turn(by, by > 0 ? 1 : LAST_STEP);
    else this.goTo(step);
  }

  turn(by, step) {
    const lesson = this.outline.number + by;
    if (lesson < 1 || (by > 0 && this.outline.isLast)) return;
    this.stopGlide();
    this.host.report({ lesson, step, sliders: {} });
  }

  // The sliders keep the reader's positions, unless the new step has positions of its own.
  goTo(step) {
    const moves = this.keysAt(step).join() !== this.keysAt(this.step).join();
    this.step = step;
    this.showStep();
    if (moves) this.glideTo(this.keysAt(step));
    this.report(moves || this.glide ? this.target : this.keys);
  }

  // Move the sliders through the stops on the way, so that a clicker shows what a drag would.
  glideTo(keys) {
    this.stopGlide();
    const began = performance.now();
    const atOnce = !this.solved?.isWhole || matchMedia("(prefers-reduced-motion: reduce)").matches;
    const ways = this.sliders.map(({ input }, index) => [Number(input.value), input.stops.findIndex(({ key }) => key === keys[index])]);
    const move = () => {
      const share = atOnce ? 1 : Math.min((performance.now() - began) / GLIDE_MS, 1);
      this.outline.sliders.forEach((slider, index) => {
        const [from, to] = ways[index];
        this.sliders[index].set({ ...slider, at: slider.stops[Math.round(from + share * (to - from))].key });
      });
      this.showFrame();
      this.glide = share < 1 ? requestAnimationFrame(move) : null;
    };
    this.target = keys;
    move();
  }

  stopGlide() {
    cancelAnimationFrame(this.glide);
    this.glide = null;
  }

  report(keys) {
    const sliders = Object.fromEntries(this.outline.sliders.map(({ name }, index) => [name, keys[index]]));
    this.host.report({ lesson: this.outline.number, step: this.step + 1, sliders });
  }

  press(event) {
    const { key, target } = event;
    if (event.ctrlKey || event.metaKey || event.altKey || !this.outline || target.closest("dialog")) return;
    if (target.matches(key.startsWith("Arrow") ? TAKES_ARROWS : TAKES_LETTERS)) return;
    // Under open equations, the page keys scroll as usual.
    if (key.startsWith("Page") && !this.isPresenting && this.part(".opf-equations").open) return;
    const by = { PageDown: 1, ArrowRight: 1, PageUp: -1, ArrowLeft: -1 }[key];
    const lessonsOn = { n: 1, p: -1 }[key.toLowerCase()];
    if (by) this.advance(by);
    else if (lessonsOn) this.turn(lessonsOn, 1);
    else if (key === "Escape") this.present(false);
    if (by || lessonsOn) event.preventDefault();
  }
}
