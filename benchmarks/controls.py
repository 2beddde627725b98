"""The controls on each page's first screen, at 1280x720: links, buttons, fields and menus.

"On hover" counts the help icons and the steps of number fields that show only under the pointer.
"""

import sys
from collections.abc import Iterator
from pathlib import Path

import click

from benchmarks.browser import using
from benchmarks.measuring import Row
from benchmarks.report import markdown_table
from opfcore.dashboard.navigation import PAGES

_LAST_CONTROLS_MS = 3000
"""The browser loads the code of each kind of control when it first meets one."""
_COUNT = """() => {
  const kinds = 'a[href], button, summary, input, textarea, [role=slider]';
  const counts = {shown: 0, hidden: 0};
  for (const control of document.querySelectorAll(kinds)) {
    // A switch or a slider hides its input, and draws something else in its place.
    const drawn = control.matches('[type=checkbox], [type=radio], [type=range]')
      ? control.closest('label, [data-testid=stSlider]') ?? control : control;
    const {left, top, width, height} = drawn.getBoundingClientRect();
    const onScreen = width > 1 && height > 1 && left >= 0 && top + height / 2 < innerHeight;
    if (!onScreen || !drawn.checkVisibility({visibilityProperty: true})) continue;
    if (control.matches('[data-testid=stSelectbox] button:not([aria-label^="Help"])')) continue;
    if (control.closest('[data-testid=stElementToolbar]')) continue;
    counts[drawn.checkVisibility({opacityProperty: true}) ? 'shown' : 'hidden'] += 1;
  }
  return counts;
}"""


def _counts(checkout: Path) -> Iterator[tuple[str, dict[str, int]]]:
    with using([sys.executable, "-m", "opfcore"], checkout) as app:
        for name, page in PAGES.items():
            if (checkout / page.script).is_file():
                app.open("" if page.script == "app.py" else name)
                app.page.wait_for_timeout(_LAST_CONTROLS_MS)
                yield page.title, app.page.evaluate(_COUNT)


@click.command(help=__doc__)
@click.argument("earlier", type=click.Path(exists=True, file_okay=False, path_type=Path))
def main(earlier: Path) -> None:
    before = {title: counts["shown"] for title, counts in _counts(earlier)}
    rows: list[Row] = [
        {"page": title, "earlier": before.get(title), "now": counts["shown"]}
        | {"share_left": counts["shown"] / before[title] if title in before else None}
        | {"on_hover": counts["hidden"]}
        for title, counts in _counts(Path(__file__).parents[1])
    ]
    click.echo(markdown_table(rows))


if __name__ == "__main__":
    main(prog_name="python -m benchmarks.controls")
