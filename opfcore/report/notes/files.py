"""What is said about a result because of the way its case was read."""

from opfcore.network.service import DC_LINES
from opfcore.report.notes.table import wording


@wording
def left_out_may_be_why(left_out: tuple[str, ...]) -> str:
    advice = " To model its DC lines, use --dc-lines, dc_lines=True or the Case page."
    said = f"What is left out of the case may be why: {'; '.join(left_out)}."
    return said + advice * (DC_LINES in left_out)
