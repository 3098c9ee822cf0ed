"""How well some typed text fits the names of streets."""

from collections import defaultdict
from collections.abc import Collection, Iterable
from difflib import get_close_matches
from enum import IntEnum

from taxi_aim.resources import read_schema
from taxi_aim.streets.spelling import NAME_SEPARATOR, name_key, name_words

_OPPOSITE_SIDES = ({"e", "w"}, {"n", "s"})


class Fit(IntEnum):
    """What the typed text leaves out of a name. Less is better."""

    NOTHING = 0
    SIDE = 1  # "42nd St" for East 42nd Street
    KIND = 2  # "Lexington" for Lexington Avenue, or "42nd" for East 42nd Street


class StreetNames:
    """An index of labels. A label is a street's name, or several names of one edge."""

    def __init__(self, labels: Iterable[str]) -> None:
        self._labels: dict[str, set[str]] = defaultdict(set)
        for label in set(labels):
            for name in {label, *label.split(NAME_SEPARATOR)}:
                self._labels[name].add(label)
        self._fits: dict[str, dict[str, Fit]] = defaultdict(dict)
        for name in self._labels:
            for key, fit in _short_forms(name).items():
                self._fits[key][name] = fit

    def fitting(self, typed: str) -> dict[str, Fit]:
        """Return the names that the text may stand for."""
        return self._fits.get(_key(typed), {})

    def labels(self, names: Iterable[str]) -> set[str]:
        """Return the labels that hold any of these names."""
        return {label for name in names for label in self._labels[name]}

    def hint(self, typed: str) -> str:
        """Return a question that offers the nearest names, with a space before it, or nothing."""
        close = self._meant(typed) or get_close_matches(typed.title(), sorted(self._labels))
        return f" Did you mean {' or '.join(map(repr, close[:3]))}?" if close else ""

    def _meant(self, typed: str) -> list[str]:
        """List the names that fit once one word is corrected or completed. Numbers stay."""
        known = {word for name in self._labels for word in name_words(name)}
        known = {word for word in known if word.isalpha()} | {
            *read_schema("street_spellings")["words"]
        }
        words, meant = name_words(typed), []
        for at, word in enumerate(words):
            if word.isalpha() and word not in known:
                begun = sorted(each for each in known if each.startswith(word))
                for better in [*get_close_matches(word, known), *begun]:
                    meant += sorted(self.fitting(" ".join([*words[:at], better, *words[at + 1 :]])))
        return list(dict.fromkeys(meant))


def is_one_street(names: Collection[str]) -> bool:
    """Whether names are spellings of one street, or its two halves: East and West 34th Street."""
    sides, rests = set(), set()
    for words in map(name_words, names):
        has_side = len(words) > 1 and words[0] in read_schema("street_spellings")["sides"]
        sides.update(words[:has_side])
        rests.add("".join(words[has_side:]))
    spelled_alike = len({_key(name) for name in names}) == 1
    return spelled_alike or (len(rests) == 1 and any(sides <= pair for pair in _OPPOSITE_SIDES))


def _key(name: str) -> str:
    return name_key(name) or name.strip()


def _short_forms(name: str) -> dict[str, Fit]:
    """Return the keys of all that people may type for a name."""
    spellings, words = read_schema("street_spellings"), name_words(name)
    sideless = [words]
    if words and words[0] in spellings["sides"]:
        sideless.append(words[1:])
    sideless += [each[:-1] for each in sideless if each and each[-1] in spellings["sides"]]
    forms = {
        "".join(each[:-1]): Fit.KIND for each in sideless if each and each[-1] in spellings["kinds"]
    }
    forms |= {"".join(each): Fit.SIDE for each in sideless}
    # "Street" alone does not stand for West Street.
    named = {key: fit for key, fit in forms.items() if key and key not in spellings["kinds"]}
    return named | {_key(name): Fit.NOTHING}
