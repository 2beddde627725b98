"""The lessons. Nothing in them is stored: every curve and number is solved for.

Each is a folder: `compute.py` runs in the workers, `figure.py` draws its results, `scene.py` has
the controls and the sentence under the figure, and `text.md` the words. `course.py` lists them.
"""
