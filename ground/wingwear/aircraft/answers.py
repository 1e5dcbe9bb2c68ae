"""The few things that `init` asks, and how each answer is checked."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from wingwear import checks, text
from wingwear.aircraft.kinds import KINDS
from wingwear.errors import InputError, OptionError
from wingwear.materials import handbook

Ask = Callable[[str, str], str]  # is given a question and its default, and returns the answer
_NONE = "none"
_DIGITS = re.compile(r"-?(?:(?<![\w.,])\.)?\d[\d.,]*")  # ".9" is 0.9, and "ca.70" is 70


@dataclass(frozen=True)
class Answers:
    """None stands for whatever the user has not said."""

    kind: str | None = None
    mass: float | None = None
    limits: tuple[float, float] | None = None
    inspect_every: float | None = None
    material: str | None = None
    kt: float | None = None
    life_hours: float | None = None

    def __post_init__(self) -> None:
        checks.choice("kind", self.kind, KINDS)
        checks.number("mass", self.mass, 0.01, 100_000)
        checks.positive(inspect_every=self.inspect_every, life_hours=self.life_hours)
        checks.number("kt", self.kt, 1, 100)
        if self.limits and not (
            len(self.limits) == 2 and -30 <= self.limits[0] < 1 < self.limits[1] <= 30
        ):
            raise OptionError(
                "`limits=` must be a load factor below 1 and one above, such as -1.5 3.8."
            )
        try:
            if self.material:
                handbook.named(self.material).curve(self.kt or handbook.DEFAULT_KT)
        except ValueError as error:
            raise OptionError(text.sentence(str(error))) from None

    def completed(self, ask: Ask, proposed_kind: str | None) -> "Answers":
        """Ask for what is missing. An answer that cannot be right is asked for again."""
        answers = self
        for key in (key for key in _QUESTIONS if getattr(self, key) is None):
            problem = ""
            question, default, parse, choices, _ = _QUESTIONS[key](answers, proposed_kind)
            question += f" ({', '.join(choices)})" * bool(choices)
            while True:
                told = ask(f"{problem}{question}", default).strip()
                try:
                    is_default = told in ("", default) and key != "kind"
                    answers = (
                        answers if is_default else replace(answers, **{key: parse(told or default)})
                    )
                    break
                except InputError as error:
                    problem = f"{error}\n"
        return answers


class Question(NamedTuple):
    text: str
    default: str
    parse: Callable[[str], Any]
    choices: tuple[str, ...] = ()
    key: str = ""


def questions() -> list[Question]:
    """List the questions that `init` asks, so that a form can ask them too.

    Each has its `text`, any `choices`, and the `key` of the argument of `init` that it fills. Its
    `parse` turns what a user typed into that argument.

    >>> {each.key: each.parse("9,5 kg") for each in ww.aircraft.questions() if each.key == "mass"}
    {'mass': 9.5}
    """
    usual = Answers(kind=next(iter(KINDS)))
    return [each(usual, None)._replace(key=key) for key, each in _QUESTIONS.items()]


def _numbers(told: str) -> Iterator[float]:
    """A unit may follow a number. A comma is a decimal mark, unless a point is among its digits."""
    runs = (each.rstrip(".,") for each in _DIGITS.findall(told.replace("\u2212", "-")))
    found = [each for run in runs for each in (run.split(",") if "." in run else [run]) if each]
    if not found:
        raise InputError(f"{told!r} is no number.")
    for each in found:
        if len(re.findall("[.,]", each)) > 1 or re.fullmatch(r"[1-9]\d{0,2},\d{3}", each):
            raise InputError(f"{each} could be read in two ways. Write it with no comma.")
    return (float(each.replace(",", ".")) for each in found)


def _number(told: str, unit: str) -> float:
    numbers, rest = list(_numbers(told)), told.strip(" -.,0123456789").lower()
    if len(numbers) > 1 or not unit.startswith(rest):
        raise InputError(f"Give one number, in {unit}.")
    return numbers[0]


def _kind(_answers: Answers, proposed: str | None) -> Question:
    told, usual = "What kind of aircraft is it?", proposed or "survey-wing"
    return Question(told, usual, lambda kind: kind.lower().replace(" ", "-"), tuple(KINDS))


def _mass(_answers: Answers, _proposed: str | None) -> Question:
    return Question(
        "What is its usual mass in flight, in kg?", "unknown", lambda kg: _number(kg, "kg")
    )


def _limits(answers: Answers, _proposed: str | None) -> Question:
    usual = "{:g} {:g}".format(*KINDS[str(answers.kind)].limits(answers.mass))
    told = "What are its lowest and highest limit loads, in g? Its manual has them"
    return Question(told, usual, lambda both: tuple(sorted(_numbers(both))))


def _inspect_every(answers: Answers, _proposed: str | None) -> Question:
    usual = f"{KINDS[str(answers.kind)].inspect_every:g}"
    told = "After how many hours of flying must its airframe be inspected?"
    return Question(told, usual, lambda hours: _number(hours, "hours"))


def _material(answers: Answers, _proposed: str | None) -> Question:
    kt = answers.kt or handbook.DEFAULT_KT
    names = [each.name for each in handbook.MATERIALS if not each.fits or each.fits[-1].kt >= kt]
    part = KINDS[str(answers.kind)].part
    told = f"For a rough life as well: what is its {part} made of?"
    return Question(told, _NONE, str, tuple(names))


_QUESTIONS = {
    "kind": _kind,
    "mass": _mass,
    "limits": _limits,
    "inspect_every": _inspect_every,
    "material": _material,
}
