"""Progress, warnings and tables for the command line."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager

from rich import box
from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeElapsedColumn
from rich.table import Column, Table

_WIDTH_IN_A_FILE = 120


def console(*, stderr: bool = False) -> Console:
    """A console that prints a station's name as typed, brackets and colons included."""
    made = Console(stderr=stderr, markup=False, emoji=False, highlight=False)
    if not made.is_terminal:
        made.width = _WIDTH_IN_A_FILE
    return made


def say(text: str) -> None:
    """A paragraph, left for the terminal to wrap."""
    console().print(text, soft_wrap=True)


def warn(messages: Iterable[str], label: str = "Warning", *, stderr: bool = True) -> None:
    """One labelled line per message."""
    for message in messages:
        console(stderr=stderr).print(f"{label}: {message}", soft_wrap=True)


def show_table(headings: Sequence[str], rows: Iterable[Sequence[str]], text_columns: int = 1) -> None:
    """A table whose columns after the first `text_columns` hold numbers."""
    columns = [
        Column(heading, justify="left" if n < text_columns else "right", overflow="fold")
        for n, heading in enumerate(headings)
    ]
    table = Table(*columns, box=box.SIMPLE, show_header=any(headings), pad_edge=False, collapse_padding=True)
    for row in rows:
        table.add_row(*row)
    console().print(table)


def _bar() -> Progress:
    columns = TextColumn("{task.description}"), BarColumn(), MofNCompleteColumn(), TimeElapsedColumn()
    errors = console(stderr=True)
    return Progress(*columns, console=errors, transient=True, disable=not errors.is_terminal)


@contextmanager
def build_progress() -> Iterator[Callable[[str, str], None]]:
    """A bar over the steps of a build, and a line as each one ends."""
    states: dict[str, str] = {}
    with _bar() as bar:
        task = bar.add_task("Building")

        def update(step: str, state: str) -> None:
            states[step] = state
            waiting = list(states.values()).count("waiting")
            bar.update(task, total=len(states) + (not waiting), completed=len(states) - waiting)
            if state != "waiting":
                bar.console.print(f"{state:<10}{step}")

        yield update


@contextmanager
def counter(label: str) -> Iterator[Callable[[int, int], None]]:
    """A bar over a batch; where output goes to a file, a line for each tenth of it."""
    with _bar() as bar:
        task = bar.add_task(label, total=None)

        def update(done: int, total: int) -> None:
            bar.update(task, completed=done, total=total)
            if bar.disable and total > 1 and 10 * done // total > 10 * (done - 1) // total:
                bar.console.print(f"{label}: {done} of {total}")

        yield update
