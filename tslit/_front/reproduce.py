"""`tslit reproduce`: from the paper notebooks to a folder of pages and netCDF files."""

import re
import tempfile
from collections.abc import Mapping, Sequence
from pathlib import Path

import nbformat
import xarray as xr

from .._base.arguments import one_of
from .._base.errors import InputError
from .._base.files import bundled, replacing
from .._results import storage
from ..ledger import combine
from . import site
from .execute import execute, without_progress_bars


def find_papers() -> dict[str, site.Paper]:
    """The notebooks that describe a paper in their metadata."""
    papers = {}
    for path in sorted(bundled("notebooks").glob("*.ipynb")):
        about = nbformat.read(path, as_version=4).metadata.get("paper")
        if about:
            papers[path.stem] = site.Paper(path, **about)
    return papers


def reproduce_papers(names: Sequence[str], out: Path) -> None:
    """Run each paper, and publish its files only once all of them have been made."""
    papers = find_papers()
    chosen = [one_of("NAME", name, papers) for name in dict.fromkeys(names or papers)]
    out.mkdir(parents=True, exist_ok=True)
    for name in chosen:
        with tempfile.TemporaryDirectory(prefix=".tslit-", dir=out) as scratch:
            stage = Path(scratch).resolve()
            _build_paper(papers[name], stage)
            _build_index(papers, [stage, out])
            # Data first and the index last, so that no page ever links to a missing file.
            files = sorted(
                stage.glob("**/*.*"), key=lambda f: (f.stem == "index", f.suffix != ".nc")
            )
            (out / name).mkdir(exist_ok=True)
            for file in files:
                with replacing(out / file.relative_to(stage)) as temporary:
                    temporary.write_bytes(file.read_bytes())


def save_results(folder: str, studies: Mapping[str, xr.Dataset], ledger: xr.Dataset) -> None:
    """Run inside the notebook's kernel, on its variables `studies` and `ledger`."""
    for name, study in studies.items():
        if not re.fullmatch(r"\w+", name) or name == "ledger":
            raise InputError(f"{name!r} cannot name a study's file. Use one word, not 'ledger'.")
        storage.write(study, Path(folder, f"{name}.nc"), "study")
    storage.write(ledger.assign_attrs(studies=" ".join(studies)), f"{folder}/ledger.nc", "ledger")


def _build_paper(paper: site.Paper, stage: Path) -> None:
    folder = stage / paper.name
    folder.mkdir()
    epilogue = (
        f"from {__name__} import save_results\nsave_results({str(folder)!r}, studies, ledger)"
    )
    notebook = without_progress_bars(execute(paper.notebook, epilogue))
    (stage / f"{paper.name}.html").write_text(site.paper_page(paper, notebook), encoding="utf-8")


def _build_index(papers: dict[str, site.Paper], folders: list[Path]) -> None:
    """Write the index and joint ledger into the first folder, from each paper's newest ledger."""
    ledgers = {}
    for name, paper in papers.items():
        for folder in folders:
            if (folder / name / "ledger.nc").exists():
                ledgers[paper] = storage.read(folder / name / "ledger.nc", "ledger")
                break
    storage.write(combine(ledgers.values()).drop_attrs(), folders[0] / "ledger.nc", "ledger")
    (folders[0] / "index.html").write_text(site.index_page(ledgers), encoding="utf-8")
