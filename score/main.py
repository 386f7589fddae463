"""Scores a build of Sineswarm. Start it with `cargo xtask score`, which installs what it needs and checks the names.

Each part is a module with TARGETS and a function `score`, whose docstrings give the method of each figure.
"""

import argparse
import sys
import traceback
from collections.abc import Callable
from functools import partial
from pathlib import Path

import clarity
import debian_set
import dissolve
import model
import morph
import peers
import report
import shift
import speed
import stems
import swarm
import transition
from jobs import ScoreError
from player import Player
from recordings import Recordings, Stems
from report import OURS, Figures, Targets

ON_STEMS: dict[str, tuple[Targets, Callable[[Player, Stems, int], Figures]]] = {
    "stems": (stems.TARGETS, stems.score),
    "shift": (shift.TARGETS, shift.score),
    "clarity": (clarity.TARGETS, clarity.score),
    "dissolve": (dissolve.TARGETS, dissolve.score),
    "transition": (transition.TARGETS, transition.score),
    "morph": (morph.TARGETS, morph.score),
}
Columns = dict[str, Callable[[], Figures]]  # The work for each system, by its name.


def parse() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="+", choices=["model", "swarm", *ON_STEMS, "speed"])
    source = parser.add_mutually_exclusive_group(required=True)
    source.add_argument("--recordings", type=Path)
    source.add_argument("--packages", type=Path, help="where Debian's packages are unpacked")
    parser.add_argument("--command", type=Path, required=True)
    parser.add_argument("--bundles", type=Path, required=True)
    parser.add_argument("--peers", nargs="*", default=[], choices=[*peers.MODELS, *peers.SHIFTERS])
    parser.add_argument("--seed", type=int, required=True)
    parser.add_argument("--set", action="append", default=[], metavar="ID=VALUE")
    return parser.parse_args()


def plan(part: str, recordings: Recordings, options: argparse.Namespace) -> tuple[Targets, Columns]:
    """Reads the part's recordings and leaves its work for later, so that a bad file is found before the long wait."""
    play, seed = Player(options.command, tuple(options.set)), options.seed
    if part == "swarm":
        return swarm.TARGETS, {OURS: partial(swarm.score, play, recordings.pitched_solos, seed)}
    if part == "speed":
        solos = recordings.pitched_solos + recordings.dense_solos
        return speed.TARGETS, {OURS: partial(speed.score, play, options.bundles, recordings.stereo_mixes, solos)}
    if part == "model":
        systems: dict[str, peers.Model] = {OURS: partial(model.sineswarm, play)}
        systems |= {name: system for name, system in peers.MODELS.items() if name in options.peers}
        sounds = recordings.pitched_solos, recordings.dense_solos
        return model.TARGETS, {name: partial(model.score, system, *sounds, seed) for name, system in systems.items()}
    targets, score = ON_STEMS[part]
    columns: Columns = {OURS: partial(score, play, recordings.stems, seed)}
    for name, shifter in peers.SHIFTERS.items():
        if part == "stems" and name in options.peers:
            columns[name] = partial(stems.transformed, shifter, recordings.stems)
    return targets, columns


def run(options: argparse.Namespace) -> list[str]:
    """Prints each part as it is done, and returns the figures that miss their targets."""
    recordings = Recordings(options.recordings or debian_set.gather(options.packages))
    plans = {part: plan(part, recordings, options) for part in options.parts}
    for role, paths in recordings.used.items():
        print(f"- {role}: {', '.join(path.name for path in paths)}")
    misses = []
    for part, (targets, work) in plans.items():
        print(f"\n## {part}\n", flush=True)
        columns = {name: measure() for name, measure in work.items()}
        print(report.table(targets, columns), flush=True)
        misses += [f"{part}: {name}" for name in report.missed(targets, columns[OURS])]
    return misses


def main() -> int:
    """The status is 1 only for a missed target, so that a script can tell it from a fault."""
    try:
        misses = run(parse())
    except ScoreError as error:
        print(f"error: {error}", file=sys.stderr)
        return 2
    except Exception:  # noqa: BLE001 - Python itself would exit with 1.
        traceback.print_exc()
        return 2
    print("\nMissed:" if misses else "\nEvery target is met.", *(f"- {miss}" for miss in misses), sep="\n")
    return 1 if misses else 0


if __name__ == "__main__":
    sys.exit(main())
