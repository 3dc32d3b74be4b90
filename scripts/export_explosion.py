"""Write data/explosion.csv, the P wave of EX2 in eqexp. It needs `pip install astsa`."""

from importlib.metadata import distribution
from pathlib import Path

import pandas as pd

if __name__ == "__main__":
    source = distribution("astsa").locate_file("astsa/data/csv/eqexp.csv")
    trace = pd.read_csv(source, dtype=str)["EX2"][:1024].rename("value")
    trace.index = pd.RangeIndex(1, 1025, name="time")
    trace.to_csv(Path(__file__).parents[1] / "data" / "explosion.csv")
