"""The `wingwear` command. A command only parses, calls the library and prints."""

import gc
import logging
import sys
from importlib import import_module, metadata
from typing import Any

import click

from wingwear.errors import InputError

# Each job's commands, as module:function. Other packages add theirs as entry points.
_JOBS = {
    "Get flights": {
        "count": "wingwear.cli.count:count",
        "inspect": "wingwear.cli.count:inspect",
        "download": "wingwear.cli.monitor:download",
        "import-array": "wingwear.cli.spectrum:import_array",
        "flights": "wingwear.cli.count:flights",
        "status": "wingwear.cli.monitor:status",
    },
    "Assess them": {
        "init": "wingwear.cli.life:init",
        "spectrum": "wingwear.cli.spectrum:spectrum",
        "life": "wingwear.cli.life:life",
        "report": "wingwear.cli.life:report",
    },
    "Plan a test": {
        "sequence": "wingwear.cli.sequence:sequence",
        "programme": "wingwear.cli.sequence:programme",
        "omit": "wingwear.cli.crack:omit",
        "crack": "wingwear.cli.crack:crack",
    },
    "Vibration and multiaxial loads": {
        "vibration": "wingwear.cli.vibration:vibration",
        "spectral-life": "wingwear.cli.vibration:spectral_life",
        "multiaxial": "wingwear.cli.multiaxial:multiaxial",
    },
    "State a reliability": {
        "strength": "wingwear.cli.reliability:strength",
        "service-life": "wingwear.cli.reliability:service_life",
        "virtual": "wingwear.cli.virtual:virtual",
    },
    "Keep the logbook": {
        name: f"wingwear.cli.notes:{name}" for name in ("tag", "exclude", "restore", "inspected")
    },
}
_ADDED_JOB = "Try, build and prove the monitor"


def _jobs() -> dict[str, dict[str, str]]:
    added = {point.name: point.value for point in metadata.entry_points(group="wingwear.commands")}
    return {**_JOBS, _ADDED_JOB: dict(sorted(added.items()))}


class _Say(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        click.echo(record.getMessage(), err=True)


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return [name for commands in _jobs().values() for name in commands]

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        for commands in _jobs().values():
            if cmd_name in commands:
                module, _, function = commands[cmd_name].partition(":")
                command: click.Command = getattr(import_module(module), function)
                return command
        return None

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        for job, names in _jobs().items():
            commands = [(name, self.get_command(ctx, name)) for name in names]
            with formatter.section(job):
                formatter.write_dl([(n, c.get_short_help_str(80)) for n, c in commands if c])

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        ctx.meta["arguments"] = list(args)
        return super().parse_args(ctx, args)

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except InputError as error:
            raise click.ClickException(str(error)) from None
        except BrokenPipeError:
            raise
        except OSError as error:
            where = f"{error.filename}: " if error.filename else ""
            message = f"{where}{error.strerror or error}. Check the path and its permissions."
            raise click.ClickException(message) from None


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="wingwear")
def main() -> None:
    """An open fatigue meter for drones and light aircraft.

    Start with `wingwear demo`, or `wingwear count LOG`.
    """
    gc.set_threshold(2_000_000)  # at the usual 700, a fleet's records are searched over and over
    logging.getLogger("wingwear").setLevel(logging.INFO)
    logging.getLogger("wingwear").handlers = [_Say()]
    for stream in sys.stdout, sys.stderr:
        if hasattr(stream, "reconfigure"):  # a file's name must not crash a legacy console
            stream.reconfigure(errors="backslashreplace")
