"""The cache of Verilator builds. A stand-in for the tools keeps this quick."""

import pytest

from fsml_hw.flows import verilator


@pytest.fixture
def build(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    source, program = tmp_path / "top.v", tmp_path / "top"

    def build(text, version="1", parameters=()):
        """Whether it had to compile."""
        compiled = []

        def run(command):
            if command[0] == "make":
                compiled.append(program.write_text(text))
            return 0, version if "--version" in command else source.read_text()

        source.write_text(text)
        program.unlink(missing_ok=True)
        assert verilator.build(run, program, "top", [], [source], parameters) is None
        assert program.read_text() == text
        return bool(compiled)

    return build


def test_a_build_is_reused_only_for_the_same_sources_tools_and_parameters(build):
    assert build("first")
    assert build("edited")
    assert not build("first")
    assert build("first", version="2")
    assert build("first", parameters=["WIDTH=2"])


def test_a_cache_that_cannot_be_written_only_costs_time(build, tmp_path):
    (tmp_path / "cache").write_text("a file in the way")
    assert build("first")
    assert build("first")
