"""Split rows and headers at white space, when a name may have several words or none."""

from collections import defaultdict

from tspdpr._files.tables.records import join_words
from tspdpr._tables import names
from tspdpr._tables.numbers import is_number, unit_named

# A row's pattern has a letter for each cell.
_TEXT, _WHOLE, _DECIMAL, _EITHER = "twdn"
_MAX_PATTERNS = 8


def usual_pattern(rows: list[list[str]], width: int | None = None) -> str:
    """Return the pattern that the most rows can be fitted to, with this width if possible."""
    if not rows:
        return ""
    even = len(set(map(len, rows))) == 1 and width in (None, len(rows[0]))
    patterns = [_pattern(row if even or len(row) == width else join_words(row)) for row in rows]
    alike = defaultdict(list)  # by where their text is
    for own in [own for own in patterns if len(own) == width] or patterns:
        alike[tuple(kind == _TEXT for kind in own)].append(own)
    candidates = [
        "".join(kinds[0] if len(set(kinds)) == 1 else _EITHER for kinds in zip(*group, strict=True))
        for group in sorted(alike.values(), key=len, reverse=True)[: 1 if even else _MAX_PATTERNS]
    ]
    return max(candidates, key=lambda own: sum(len(fit(row, own)) == len(own) for row in rows))


def fit(cells: list[str], pattern: str) -> list[str]:
    """Join the words of a row's text, so that its numbers fall where the pattern has them.

    A row that can't be fitted, or that can in two equally good ways, is returned as it is.
    """
    if len(cells) == len(pattern):
        return cells
    joined = join_words(cells)
    if len(joined) <= len(pattern):
        # Only text after two numbers can be absent: notes at the end, or a part's value.
        absent = [""] * (len(pattern) - len(joined))
        for at in range(len(joined), 0, -1):
            padded = [*joined[:at], *absent, *joined[at:]]
            is_note = at == len(joined) or sum(map(is_number, joined[:at])) >= 2
            if is_note and _likeness(padded, pattern):
                return padded
        return cells
    surplus = len(joined) - len(pattern)
    ways = [
        [*joined[:at], " ".join(joined[at : at + surplus + 1]), *joined[at + surplus + 1 :]]
        for at, kind in enumerate(pattern)
        if kind == _TEXT and _is_phrase(joined[at : at + surplus + 1])
    ]
    if pattern[-1] != _TEXT:  # The surplus may as well be stray cells at the end.
        ways.append(joined[: len(pattern)])
    scores = [_likeness(way, pattern) for way in ways]
    best = [way for way, score in zip(ways, scores, strict=True) if score == max(scores) > 0]
    numbers = {tuple(filter(is_number, way)) for way in best}
    return best[0] if len(numbers) == 1 and best[0] != joined[: len(pattern)] else cells


def fit_header(line: str, words: list[str], width: int) -> list[str]:
    """Join the words of names such as "CUST NO." or "READY TIME", if there is only one way."""
    spread = [name.strip() for name in line.lstrip("# ").replace("\t", "  ").split("  ")]
    if len(spread := list(filter(None, spread))) == width:
        return spread
    joined: list[str] = []
    for word in words:
        trails = names.label_rank(word) is not None and len(names.words(word)) == 1
        if joined and ((trails and not names.axis(joined[-1], loosely=True)) or unit_named(word)):
            joined[-1] += f" {word}"
        else:
            joined.append(word)
    # Axes that come first, or right after the label, are in place however the later words join.
    axes = [at for at, name in enumerate(joined) if names.axis(name, loosely=False)]
    if len(joined) > width > len(axes) + 1 and axes[:2] in ([0, 1], [1, 2]):
        known = joined[: axes[-1] + 1]
        return known + [""] * (width - len(known)) if axes[-1] - axes[0] < len(axes) else words
    return joined if len(joined) == width else words


def _is_phrase(parts: list[str]) -> bool:
    """Tell whether words form a name, as "Gate 4" and "4.7 uF" do, and "R1 4" does not."""
    if not is_number(parts[-1]):
        return True
    return parts[-1].isdecimal() and not parts[-2][-1:].isdigit()


def _pattern(cells: list[str]) -> str:
    return "".join(
        _TEXT if not is_number(cell) else _WHOLE if cell.lstrip("+-").isdecimal() else _DECIMAL
        for cell in cells
    )


def _likeness(cells: list[str], pattern: str) -> int:
    """Count the cells that are of the pattern's kind, or return 0 if text replaces a number."""
    pairs = list(zip(_pattern(cells), pattern, strict=True))
    if any(own == _TEXT != kind for own, kind in pairs):
        return 0
    return sum(own == kind or (kind == _EITHER) for own, kind in pairs)
