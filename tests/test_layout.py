"""A folder of the engine is a table of contents that fits in one glance."""

from collections import Counter

import pytest

from tests.cli.driver import ROOT

MOST_FILES = 20


@pytest.mark.parametrize(
    "package", ["strategies", "models", "bounds", "optical", "ir", "lp", "jit", "formats"]
)
def test_no_folder_of_the_engine_is_crowded(package):
    files = (ROOT / "wdmdsl" / package).rglob("*.py")
    ((folder, count),) = Counter(file.parent for file in files).most_common(1)
    assert count <= MOST_FILES, f"group the files of {folder.relative_to(ROOT)} into folders"
