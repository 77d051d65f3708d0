"""``hapgeo scenario``: print the settings as a file to start from."""

import click

from hapgeo.cli import options, terminal


@click.command("scenario", short_help="Print every setting as commented TOML.")
@options.as_json
@options.settings(options.PLAN_KEYS)
def command(as_json: bool, settings: options.Settings) -> None:
    """Print every setting as commented TOML, to edit and pass to --scenario.

    The values are the defaults, changed by whichever of the options below you give.
    """
    scenario = settings.scenario()
    if as_json:
        terminal.say_json(scenario.to_dict())
    else:
        for line in scenario.to_toml().splitlines():
            terminal.say(line)
