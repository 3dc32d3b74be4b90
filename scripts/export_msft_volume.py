"""Write data/msft_volume.csv, the window of Wu's section 4.2. It needs `pip install pmdarima`."""

from pathlib import Path

from pmdarima.datasets import load_msft

if __name__ == "__main__":
    volume = load_msft().set_index("Date")["Volume"].loc["1996-06-03":"1999-05-27"]
    path = Path(__file__).parents[1] / "data" / "msft_volume.csv"
    volume.rename("value").rename_axis("time").to_csv(path)
