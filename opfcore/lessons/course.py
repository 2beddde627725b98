"""The lessons in their order. A new one is a folder beside the others, and an entry here."""

from opfcore.lessons.bounds.scene import LESSON as BOUNDS
from opfcore.lessons.closing.scene import LESSON as CLOSING
from opfcore.lessons.cones.scene import LESSON as CONES
from opfcore.lessons.landing.scene import LESSON as LANDING
from opfcore.lessons.landscape.scene import LESSON as LANDSCAPE
from opfcore.lessons.margins.scene import LESSON as MARGINS
from opfcore.lessons.rounds.scene import LESSON as ROUNDS

LESSONS = dict(enumerate((LANDSCAPE, CONES, BOUNDS, LANDING, MARGINS, ROUNDS, CLOSING), start=1))
