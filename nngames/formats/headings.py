"""What the words around a table say: whose payoffs these are, and who plays what."""

import re
from collections.abc import Iterator, Sequence

from nngames.formats.grid import Row
from nngames.games.single.names import NUMERALS, numbered

# Styles of remarks. The last three are for what a container ties to the table that follows.
TITLE, OWN_CAPTION, ROW_PLAYER, COLUMN_PLAYER = "title", "own caption", "rows", "columns"
CAPTION = re.compile(r"(?i)(table|figure|fig\.|tab\.) ?\d+(\.\d+)?[a-z]?\b")
MENTION = re.compile(r"(?i)\b((player|firm|agent|voter|bidder) ?(\d+|[a-d]|i+|iv)|P_?\d+)\b")
_NUMBERING = re.compile(
    r"(?i)(\(?[a-z]\)|(table|figure|fig\.|case|matrix|panel|game) ?[\w.]{0,4}?[.:)]|:|[-*] ) *"
)
_VERB = r"(?:['’]s)? (?:plays?|playing|chooses?|choosing|picks|selects|strategy|action|choice)\b"
_SIGNS = (rf"(?i)(?:{_VERB})+(?: is)? ?[:=]?", ":", "=")  # The earlier binds first.
_NEXT_CHOICE = re.compile(rf"(?i) ?(?:[;,]| and\b) ?(?=[^;,:=]{{1,40}}?(?:{_VERB}|[:=]))")
_BEFORE_PLAYER = re.compile(r"(?i).*(\b(if|when|where|suppose|that)\b|[(\[:,]|\. | [-–—] )")
_NO_ACTION = re.compile(r"(?i)((the|an?|which) )?(rows?|columns?|matri\w+|tables?|box\w*)")


def corner_names(text: str) -> list[str]:
    """The two names in a corner such as `Ann \\ Bob` or `Ann, Bob`, or else the whole text."""
    listed = re.fullmatch(r"([^\W\d][^,()]*?|1) ?(?:,| vs\.? ) ?([^\W\d][^,()]*|2)", text)
    return list(listed.groups()) if listed else re.split(r" ?[\\/] ?", text, maxsplit=1)


def without_numbering(text: str) -> str:
    """A caption less the "Table 2:" or "(b)" that it starts with."""
    match = _NUMBERING.match(text)
    return (match and text[match.end() :]) or text


def choices(text: str) -> dict[str, str]:
    """Each player's action in a text such as `Player 3: Left; Player 4 plays Up`."""
    return dict(filter(None, map(_choice, _NEXT_CHOICE.split(without_numbering(text[-500:])))))


def _choice(text: str) -> tuple[str, str] | None:
    found = []
    for sign in filter(None, (re.search(sign, text) for sign in _SIGNS)):
        player = _BEFORE_PLAYER.sub("", text[: sign.start()]).strip()
        action = re.sub(r", [a-z]{2,} .*|[.:]$", "", text[sign.end() :]).strip()
        if action.count(")") > action.count("("):
            action = action.rpartition(")")[0]
        if player and action and not _NO_ACTION.fullmatch(action):
            found.append((player, action))
    return next((pair for pair in found if numbered(pair[0])), found[0] if found else None)


def in_the_same_place(sides: Sequence[Sequence[Row]]) -> Iterator[list[str]]:
    """Of each table's remarks on one side, the nearest, for each style that every table has."""
    for style in dict.fromkeys(row.style for row in sides[0]):
        texts = [next((row.remark for row in rows if row.style == style), "") for rows in sides]
        if all(texts):
            yield list(map(without_numbering, texts))


def owners(headings: Sequence[str], players: Sequence[str]) -> list[int] | None:
    """Whose payoffs each heading names, if they name one player each.

    Only the words that tell the headings apart count: names or their initials, "row" and
    "column", or numbers. Players whose own names have none of these count from the left.
    """
    heads, names, places = _keys(headings), _keys(players), list(range(len(players)))
    initials = [{word[0] for word in name} for name in names]
    by_name = [[i for i in places if names[i] and names[i] <= head] for head in heads]
    if sorted(by_name) == [[i] for i in places]:
        return [owner for (owner,) in by_name]
    if all(head in initials and heads.count(head) == 1 for head in heads) and all(heads):
        return list(map(initials.index, heads))
    if named_roles := _by_role(heads):
        return [(_by_role(names) or places).index(role) for role in named_roles]
    if numbers := _by_number(heads):
        return [(_by_number(names) or _by_role(names) or places).index(n) for n in numbers]
    return None


def name_players(texts: Sequence[str], players: Sequence[str]) -> bool:
    """Whether each text names a player or its payoffs, as no action's label would."""
    known = [{"payoff"}, {"payoffs"}, {"player"}, {"matrix"}, *filter(None, map(words, players))]
    return bool(roles(texts)) or all(
        t[-1:] == "=" or any(n <= words(t) for n in known) for t in texts
    )


def roles(names: Sequence[str]) -> list[int] | None:
    """Which of two names is the row player's and which the column player's, if they say."""
    return _by_role(_keys(names))


def stated_order(remarks: Sequence[Row], players: Sequence[str]) -> list[int] | None:
    """The players in a remark such as "Payoffs are (Bob, Ann)" or "Payoffs: Bob / Ann"."""
    for text in (row.remark for row in remarks if re.search(r"(?i)payoff|utilit", row.remark)):
        slashed = re.findall(r"[^()/:=]{1,200}(?:/[^()/:=]{1,200})+", text)
        bracketed = re.findall(r"\(([^()]{3,400})\)", text)
        for items in [*(x.split(",") for x in bracketed), *(x.split("/") for x in slashed)]:
            is_cell = all(re.fullmatch(r"\W*\d+\W*", item) for item in items)
            if len(items) == len(players) and not is_cell and (order := owners(items, players)):
                return order
    return None


def words(text: str) -> set[str]:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text).lower()
    return {re.sub("^columns?$", "col", word) for word in re.findall(r"[^\W\d_]+|\d+", spaced)}


def _keys(texts: Sequence[str]) -> list[set[str]]:
    word_sets = list(map(words, texts))
    return [key - set.intersection(*word_sets) for key in word_sets]


def _by_role(keys: list[set[str]]) -> list[int] | None:
    found = [[i for i, role in enumerate(("row", "col")) if role in key] for key in keys]
    return [role for (role,) in found] if sorted(found) == [[0], [1]] else None


def _by_number(keys: list[set[str]]) -> list[int] | None:
    found = [
        [int(word) for word in key if len(word) < 3 and word.isdecimal()]
        or [NUMERALS[word] for word in key if word in NUMERALS]
        for key in keys
    ]
    for lowest in (1, 0):
        if sorted(found) == [[lowest + i] for i in range(len(keys))]:
            return [number - lowest for (number,) in found]
    return None
