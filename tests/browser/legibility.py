"""What a page must not do at any width: scroll sideways, overprint labels, or hide a page."""

_FITTED = """() => [...document.querySelectorAll('.opf-frame')].every(frame => {
  const plot = frame.querySelector('.opf-plot');
  const fits = Math.abs(plot.getBoundingClientRect().width - frame.clientWidth) < 3;
  return !frame.clientWidth || (fits && plot.dataset.drawn === 'true');
}) && !document.getAnimations().some(each => each instanceof CSSTransition)"""

_FAULTS = """() => {
  const faults = [], main = document.querySelector('[data-testid=stMain]');
  for (const box of [document.documentElement, main])
    if (box.scrollWidth > box.clientWidth + 1) faults.push('the page scrolls sideways');

  const labels = [], page = main.getBoundingClientRect();
  const texts = document.createTreeWalker(main, NodeFilter.SHOW_TEXT);
  const unseen = 'style, canvas, math, .hoverlayer, [data-testid=stSliderTickBar], '
    + 'details:not([open]) > div, .opf-dials'; // a lesson's sliders float over a phone's page
  while (texts.nextNode()) {
    const node = texts.currentNode, text = node.data.trim(), parent = node.parentElement;
    const shown = parent.checkVisibility({opacityProperty: true, visibilityProperty: true});
    if (!text || !shown || parent.closest(unseen)) continue;
    if (parent.closest('svg [style*="display: none"], svg [style*="opacity: 0;"]')) continue;
    const range = document.createRange();
    range.selectNode(node);
    const rows = [...range.getClientRects()];
    if (rows.length > text.split(/[ -]/).length + 1) faults.push(`"${text}" wraps within words`);
    const frame = parent.closest('.opf-frame')?.getBoundingClientRect();
    const cutShort = getComputedStyle(parent).textOverflow === 'ellipsis';
    for (const row of rows.filter(row => row.width > 1 && !cutShort)) {
      const {left, right} = frame ?? page;
      if (row.left < left - 2 || row.right > right + 2) faults.push(`"${text}" is cut off`);
      // A row's box is taller than its letters.
      const turned = parent.closest('text[transform*="rotate(-90"], text[transform*="rotate(90"]');
      const [x, y] = turned ? [row.width / 5, 1] : [1, row.height / 5];
      labels.push({text, owner: parent.closest('text, p') ?? parent,
        left: row.left + x, right: row.right - x, top: row.top + y, bottom: row.bottom - y});
    }
  }
  labels.forEach((a, index) => labels.slice(index + 1).forEach(b => {
    const meet = a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
    if (meet && a.owner !== b.owner) faults.push(`"${a.text}" overlaps "${b.text}"`);
  }));

  for (const link of document.querySelectorAll('.st-key-navigation :is(a, button)')) {
    const {x, y, width, height} = link.getBoundingClientRect();
    if (!link.contains(document.elementFromPoint(x + width / 2, y + height / 2)))
      faults.push(`the link to ${link.innerText} is out of reach`);
  }
  return faults;
}"""

SCREENS = ((1920, 1080), (820, 1180), (390, 844))


def resize(app, width, height):
    """Wait until the sidebar, which closes on a phone, and every figure have followed."""
    page, closed = app.page, str(width <= 768).lower()
    page.set_viewport_size({"width": width, "height": height})
    page.locator(f"[data-testid=stSidebar][data-collapsed={closed}]").wait_for(state="attached")
    page.wait_for_function(_FITTED, polling=100)


def faults(app):
    app.page.get_by_test_id("stMain").evaluate("main => main.scrollTo(0, 0)")
    return app.page.evaluate(_FAULTS)


def faults_by_width(app):
    """Of the page that is open, on each screen. The window is then put back."""
    found, before = {}, app.page.viewport_size
    for width, height in SCREENS:
        resize(app, width, height)
        found[width] = faults(app)
    resize(app, **before)
    return {width: each for width, each in found.items() if each}
