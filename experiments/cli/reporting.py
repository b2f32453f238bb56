"""The flags that choose what a report holds, and its printing."""

import contextlib
from collections.abc import Iterable, Iterator
from pathlib import Path

from absl import flags

from experiments.cli.command import count_flag
from nngames.analyses import page, suite
from nngames.analyses.analysis import ANALYSES, Context, check_analyses
from nngames.evaluation.options import Options
from nngames.evaluation.playing import TEST_GAMES, check_fits_memory
from nngames.evaluation.statistics import Numbers
from nngames.evaluation.tested_games import is_sampler
from nngames.games.datasets import MOST_PAYOFFS
from nngames.games.forms import moves
from nngames.games.shapes import as_shape
from nngames.messages.errors import InputError
from nngames.players import weights
from nngames.report import output, ownership
from nngames.runs.reporting import Request
from nngames.system.backend import float64_device
from nngames.training.settings import Settings

_GAMES = count_flag("games", None, "The number of test games. Default: 2^17, or a whole file.")
_TEST_GAMES = flags.DEFINE_string(
    "test_games", "", "A sampler or a .npy file. Default: games like those of training."
)
_ANALYSES = flags.DEFINE_list(
    "analyses",
    [],
    f"Some of {', '.join(ANALYSES)}. Default: all. The others stay in the report if the weights "
    "are unchanged.",
)
_AXIOM_GAMES = count_flag(
    "axiom_games",
    0,
    "Test games for the axioms, which play each some 200 times. Default: all, or as many as 3e12 "
    "FLOPs allow.",
)
_PRIORS = count_flag(
    "priors",
    0,
    "Take as risk dominant where tracing ends most often, over this many random priors.",
)
_SHAPES = flags.DEFINE_list(
    "shapes",
    [],
    "Shapes for the analysis `shapes`, as 3x7,2x2x2. The others use the first shape of training.",
)
_BASELINE = flags.DEFINE_string(
    "baseline", "", "Players of the same shape. Adds the distance from their play, DistBaseline."
)
_OTHER_SIZE = flags.DEFINE_string(
    "other_size", "", "Two players of another size. Adds the axiom of independence."
)


def request(reuse: bool = False) -> Request:
    source = _TEST_GAMES.value
    usual = MOST_PAYOFFS if source and not is_sampler(source) else TEST_GAMES
    count = usual if _GAMES.value is None else _GAMES.value
    options = Options(
        count, _ANALYSES.value, _AXIOM_GAMES.value, _PRIORS.value, _SHAPES.value, source
    )
    check_analyses(options)
    return Request(options, _BASELINE.value, _OTHER_SIZE.value, reuse)


def check_before_training(settings: Settings, folders: Iterable[Path], reports: bool) -> None:
    """Refuses now what would make the report fail days later."""
    asked = request()
    baseline, other = (weights.load(s) if s else None for s in (asked.baseline, asked.other_size))
    shape = settings.form_cycle[0]
    context = Context(
        moves(shape),
        asked.options,
        settings.network,
        settings.final_sampler or settings.sampler,
        baseline=baseline,
        other_size=other,
        form=settings.form,
    )
    suite.chosen(context, warn=False)
    if reports:
        float64_device()
        _ = context.tested  # It raises for test games that do not fit.
        for tested in map(as_shape, asked.options.shapes):
            check_fits_memory(1, tested)
        for folder in filter(Path.is_dir, folders):
            ownership.check_folder(folder)


@contextlib.contextmanager
def after_training(folder: Path) -> Iterator[None]:
    """Whatever goes wrong in a report, the user learns that the training is not lost."""
    try:
        yield
    except BrokenPipeError:
        raise
    except Exception as error:
        raise InputError(
            f"The report failed: {str(error).rstrip('.')}. The trained players are safe. "
            f"Try again with: nngames evaluate --workdir={folder}"
        ) from None


def show(numbers: Numbers, folder: Path) -> None:
    print(f"\n{page.summary(numbers)}\n\nFull report: {folder / output.PAGE}")
