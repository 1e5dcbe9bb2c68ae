"""How a long job tells its caller how far it has come."""

from collections.abc import Iterable
from typing import Protocol, TypeVar

Item = TypeVar("Item")


class Progress(Protocol):
    """Passes the items on, and may show a bar meanwhile, as `rich.progress.track` does."""

    def __call__(
        self, items: Iterable[Item], description: str, total: int, /
    ) -> Iterable[Item]: ...


def silently(items: Iterable[Item], _description: str, _total: int, /) -> Iterable[Item]:
    return items
