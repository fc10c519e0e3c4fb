"""Draws the manual's pictures. Each shows what the example just above it leaves in the figure.

Usage: python docs/pictures.py
"""

import doctest
import re
from pathlib import Path

import matplotlib.pyplot as plt

DOCS = Path(__file__).parent
EXAMPLE = re.compile(r"```pycon\n(.*?)```\s*(?:!\[[^]]*\]\((static/\w+\.png)\))?", re.DOTALL)


def draw(page: Path) -> None:
    names: dict[str, object] = {}
    for block, picture in EXAMPLE.findall(page.read_text("utf-8")):
        for example in doctest.DocTestParser().get_examples(block):
            exec(compile(example.source, page.name, "single"), names)
        if picture:
            plt.savefig(DOCS / picture, dpi=100, bbox_inches="tight", metadata={"Software": None})
        plt.close("all")


if __name__ == "__main__":
    plt.switch_backend("agg")
    for page in sorted(DOCS.glob("*.md")):
        if "](static/" in page.read_text("utf-8"):
            draw(page)
