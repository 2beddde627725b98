"""The lessons. Nothing in them is stored: every curve and number is solved for.

Each is a folder: `compute.py` solves, `figure.py` draws the results, `scene.py` has the sliders and
the sentences, and `text.md` the steps. `course.py` lists the lessons. `playback.py` prepares one
for the browser, where `assets/lesson.js` plays it, on the Learn page and in the site of `site.py`.
"""
