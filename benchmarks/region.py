"""CPU seconds of `region`: until it has three outlines and cost contours, and until it ends."""

import time

import opfcore
from benchmarks.measuring import Row

PLANES = (
    ("three_bus", "pg@2", "pg@3"),
    ("case9mod", "pg@2", "pg@3"),
    ("case118", "pg@37", "pg@40"),
    ("pglib_opf_case118_ieee", "vm@20", "vm@22"),
)


def timed(name: str, x: str, y: str) -> Row:
    case, drawn = opfcore.load_case(name), []

    def note_time(so_far: opfcore.Region) -> None:
        if len(so_far.outlines) == 3 and so_far.contours:
            drawn.append(time.process_time() - began)

    began = time.process_time()
    found = opfcore.region(case, x, y, on_step=note_time)
    whole = time.process_time() - began
    times = {"coarse_s": round(min(drawn, default=whole), 1), "whole_s": round(whole, 1)}
    return {"case": name, "axes": f"{x}, {y}", **times, "solves": found.solves}


def measure() -> list[Row]:
    return [timed(*plane) for plane in PLANES]
