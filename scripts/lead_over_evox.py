"""Prints adepbx's speed over that of EvoX, the fastest peer, as medians of five pairs of runs.

    pip install evox
    cargo build --release && python3 scripts/lead_over_evox.py

A shared machine's speed drifts, so each ratio is taken between two runs made one after the other.
The work is that of scripts/peers.py, in f32.
"""

import argparse
from statistics import median

from peers import SIZES, adepbx_rate, evox_rate

PAIRS = 5


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--binary", default="target/release/adepbx")
    binary: str = parser.parse_args().binary
    print("| N | adepbx, million a second | EvoX | median ratio | least | greatest |")
    print("| ---: | ---: | ---: | ---: | ---: | ---: |")
    for size, generations in SIZES.items():
        pairs = [
            (evox_rate(size, generations), adepbx_rate(binary, size, generations, "f32"))
            for _ in range(PAIRS)
        ]
        theirs, ours = (median(rates) / 1e6 for rates in zip(*pairs, strict=True))
        ratios = [second / first for first, second in pairs]
        figures = [ours, theirs, median(ratios), min(ratios), max(ratios)]
        print(f"| {size} |", " | ".join(f"{figure:.3g}" for figure in figures), "|", flush=True)


if __name__ == "__main__":
    main()
