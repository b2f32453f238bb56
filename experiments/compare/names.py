"""What a comparison calls its measures and settings. The user may rename any of them."""

from collections.abc import Sequence
from typing import Any

from nngames.analyses.analysis import ANALYSES
from nngames.evaluation.statistics import Numbers
from nngames.messages.errors import InputError, check_name
from nngames.report.quantities import OF_GAMES, Quantity, capitalised, in_words

PLAYERS = "players"  # The field that names a weights file, which is a setting of its own.
_METRICS = {
    "risk_dominant": Quantity("Risk dominant", OF_GAMES),
    "payoff_dominant": Quantity("Payoff dominant", OF_GAMES),
    "payoff_over_risk": Quantity("Payoff dominant rather than risk dominant", OF_GAMES),
}
_EXAMPLE = '--rename="nash.all.p99=Tail regret"'


def parse_renames(specs: Sequence[str], known: Sequence[str]) -> dict[str, str]:
    """From flags `OLD=NEW`. Either side may hold an equals sign."""
    renamed = {}
    for spec in specs:
        olds = [old for old in known if spec.startswith(f"{old}=")]
        if not olds and "=" in spec:
            check_name("name to --rename", spec.partition("=")[0], dict.fromkeys(known))
        old = max(olds, key=len, default=spec)
        if not (new := " ".join(spec[len(old) + 1 :].split())):
            raise InputError(f"--rename={spec} gives no new name. Write it as in {_EXAMPLE}.")
        renamed[old] = new
    return renamed


def as_text(value: Any) -> str:
    return "none" if value in (None, "") else str(value)


def shown_fields(setting: Numbers) -> Numbers:
    """The fields that name a setting. A weights file has only its own name."""
    own = {field: value for field, value in setting["fields"].items() if field != PLAYERS}
    source = {field: value for field, value in setting["fields"].items() if field == PLAYERS}
    return source if setting["is_file"] else own or source


class Names:
    """`renamed` has the user's names, by a measure's path, a metric, a field or a field's value."""

    def __init__(self, renamed: dict[str, str]) -> None:
        self.renamed = renamed

    def measure(self, path: str) -> Quantity:
        return self._renamed(path, ANALYSES[path.partition(".")[0]].quantity(path))

    def metric(self, name: str) -> Quantity:
        return self._renamed(name, _METRICS.get(name, Quantity(capitalised(in_words(name)))))

    def field(self, field: str, default: str = "") -> str:
        return self.renamed.get(field, default or capitalised(self.in_sentence(field)))

    def in_sentence(self, field: str) -> str:
        words = in_words(field.removeprefix("extra.").replace("col_", "column's "))
        return self.renamed.get(field, words)

    def value(self, value: Any) -> str:
        return self.renamed.get(as_text(value), as_text(value))

    def setting(self, fields: Numbers) -> str:
        """For a legend. A value that the user has named stands alone."""
        parts = (
            self.renamed.get(as_text(value)) or f"{self.field(field)}: {as_text(value)}"
            for field, value in fields.items()
        )
        return ", ".join(parts) or "All runs"

    def _renamed(self, key: str, quantity: Quantity) -> Quantity:
        return quantity._replace(name=self.renamed.get(key, quantity.name))
