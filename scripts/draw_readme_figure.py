"""Draw docs/lake_huron.png, the figure of the README's example."""

from pathlib import Path

import tslit

if __name__ == "__main__":
    figure = tslit.fit_trend_arma(tslit.load_dataset("lake_huron")).plot(steps=15)
    figure.savefig(Path(__file__).parents[1] / "docs/lake_huron.png", dpi=90)
