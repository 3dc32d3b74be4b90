"""The project's own rules: packaging, layers and the public surface."""

import ast
import subprocess
import sys
import tomllib
import zipfile
from importlib.util import resolve_name
from pathlib import Path

import nbformat
import pytest
import yaml

import tslit

ROOT = Path(__file__).parents[1]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]


def test_conda_environment_is_in_step_with_pyproject():
    *listed, from_pip = yaml.safe_load((ROOT / "environment.yml").read_text())["dependencies"]
    extras = [each for extra in PROJECT["optional-dependencies"].values() for each in extra]
    beyond_python = [
        f"python{PROJECT['requires-python']}",
        "r-base>=4.2",
        "r-fracdiff",
        "r-quantreg",
        "pip",
    ]
    assert sorted(listed) == sorted({*PROJECT["dependencies"], *extras, *beyond_python})
    assert from_pip == {"pip": ["--editable ."]}


def test_a_wheel_finds_its_notebooks_and_data_outside_the_checkout(tmp_path):
    build = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path]
    subprocess.run(build, cwd=ROOT, check=True, capture_output=True)
    zipfile.ZipFile(next(tmp_path.glob("*.whl"))).extractall(tmp_path / "site")
    program = """
import tslit
from tslit._front import reproduce, site
print(reproduce.find_papers()["shao_yang"].notebook)
print(tslit.load_dataset("treering").size, len(tslit.ledger.load_published("shao_yang", "table1")))
print(site.index_page({})[:15])
"""
    run = [sys.executable, "-c", program]
    output = subprocess.check_output(run, cwd=tmp_path / "site", text=True).splitlines()
    assert Path(output[0]).is_relative_to(tmp_path.resolve())
    assert output[1:] == ["7980 144", "<!DOCTYPE html>"]


def test_imports_point_down_the_layers():
    layers = {"_base": 0, "_results": 1, "_studies": 3, "ledger": 3, "_public": 3, "_front": 4}
    methods = 2  # any other module
    for path in (ROOT / "tslit").rglob("*.py"):
        parts = path.relative_to(ROOT).with_suffix("").parts
        if parts[1] in ("__init__", "__main__", "_public"):
            continue
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.ImportFrom) and node.level:
                target = resolve_name("." * node.level + (node.module or ""), ".".join(parts[:-1]))
                assert layers.get([*target.split("."), "_public"][1], methods) <= layers.get(
                    parts[1], methods
                ), path


def test_importing_tslit_leaves_the_heavy_libraries_alone():
    program = "import sys, tslit; tslit.fit_arima; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", program], text=True).split()
    assert not {"pandas", "xarray", "matplotlib", "statsmodels", "nbconvert"} & set(loaded)


@pytest.mark.parametrize(
    "module",
    [tslit, tslit.arima, tslit.trend, tslit.lad, tslit.long_memory, tslit.modulated, tslit.ledger],
)
def test_each_public_function_has_an_example_and_is_in_the_manual(module):
    manual = (ROOT / "docs" / "api.md").read_text()
    for name in module.__all__:
        thing = getattr(module, name)
        if type(thing).__name__ == "function":
            assert ">>>" in thing.__doc__, name
            assert f"`{name}(" in manual, name


@pytest.mark.parametrize("path", sorted(ROOT.glob("notebooks/*.ipynb")), ids=lambda path: path.stem)
def test_notebooks_are_committed_run_checked_and_described(path):
    for cell in nbformat.read(path, as_version=4).cells:
        if cell.cell_type == "code":
            assert cell.execution_count
            assert "nbval" not in f"{cell.source} {cell.metadata}".lower()
            if any("image/png" in output.get("data", {}) for output in cell.outputs):
                assert cell.metadata["alt"]
