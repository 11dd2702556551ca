"""A kernel is compiled anew whenever anything that it may call changes or moves."""

import pytest

from wdmdsl.jit import cache


@pytest.fixture
def package(tmp_path, monkeypatch):
    monkeypatch.setattr(cache, "_ROOT", tmp_path)
    monkeypatch.setenv("WDM_CACHE", str(tmp_path / "cache"))
    for name, text in {
        "here/outer.py": "from wdmdsl.any.folder import middle",
        "any/folder/middle.py": "from wdmdsl.elsewhere.inner import LIMIT",
        "elsewhere/inner.py": "LIMIT = 1",
        "elsewhere/unrelated.py": "",
    }.items():
        (file := tmp_path / "wdmdsl" / name).parent.mkdir(parents=True, exist_ok=True)
        file.write_text(text)
    return tmp_path / "wdmdsl"


@pytest.mark.parametrize(("file", "matters"), [("inner", True), ("unrelated", False)])
def test_the_folder_follows_imports_through_any_package(package, file, matters):
    before = cache.cache_folder.__wrapped__(package / "here/outer.py")
    (package / f"elsewhere/{file}.py").write_text("LIMIT = 2")
    assert (cache.cache_folder.__wrapped__(package / "here/outer.py") != before) == matters
