"""The `tslit` command."""

import logging
from pathlib import Path

import click

from .._base.errors import InputError
from .._base.version import __version__


@click.group(context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="tslit")
def main() -> None:
    """Executable papers on ARMA time series where the textbook assumptions fail."""


@main.command()
@click.argument("names", nargs=-1, metavar="[NAME]...")
@click.option(
    "--out",
    type=click.Path(file_okay=False, path_type=Path),
    default="results",
    show_default=True,
    help="Folder for the pages, the studies and the ledger.",
)
def reproduce(names: tuple[str, ...], out: Path) -> None:
    """Run the paper notebooks, and write their pages and results.

    NAME picks one paper, such as shao_yang. Without it, all are run.
    """
    from .execute import NotebookError
    from .reproduce import reproduce_papers

    try:
        reproduce_papers(names, out.expanduser())
    except (InputError, NotebookError, OSError) as error:
        raise click.ClickException(str(error)) from error
    except KeyboardInterrupt:
        # The abandoned cell's task would otherwise print its traceback at exit.
        logging.getLogger("asyncio").disabled = True
        raise
    click.echo(f"Open {out / 'index.html'}")
