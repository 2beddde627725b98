// A lesson's network, Previous and Next by key, and an answer that scrolls into view.
// Streamlit's own shortcuts are off while a slider or a switch has the focus, as it mostly does here.

const TURNS = { n: "next", p: "previous", ArrowRight: "next", ArrowLeft: "previous" };
const TAKES_LETTERS = "textarea, input:not([type=range], [type=checkbox], [type=radio])";
const TAKES_ARROWS = `${TAKES_LETTERS}, [type=range], [type=radio], [role=menu] *, .katex-display`;

function turn(event) {
  if (event.ctrlKey || event.metaKey || event.altKey) return;
  const isLetter = event.key.length === 1;
  const way = TURNS[isLetter ? event.key.toLowerCase() : event.key];
  if (!way || event.target.matches(isLetter ? TAKES_LETTERS : TAKES_ARROWS)) return;
  document.querySelector(`.st-key-lesson_${way} button`)?.click();
}

function revealAnswer(tries) {
  const answer = document.querySelector(".st-key-answer p");
  if (answer) answer.closest(".st-key-answer").scrollIntoView({ block: "nearest" });
  else if (tries) setTimeout(() => revealAnswer(tries - 1), 50);
}

export default function ({ data, parentElement }) {
  if (!window.opfcoreTurn) document.addEventListener("keydown", (window.opfcoreTurn = turn), true);
  const figure = (parentElement.opfcoreNetwork ??= parentElement.appendChild(document.createElement("figure")));
  Object.assign(figure, { className: "opf-network", innerHTML: data.network });
  if (data.answered && !figure.answered) revealAnswer(200);
  figure.answered = data.answered;
}
