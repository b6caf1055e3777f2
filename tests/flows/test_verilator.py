"""The cache of Verilator builds. A stand-in for the tools keeps this quick."""

import pytest

from fsml_hw.flows import verilator


@pytest.fixture
def build(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    source, program, harness = tmp_path / "top.v", tmp_path / "top", tmp_path / "main.cpp"
    harness.write_text("int main() {}")

    def build(text, version="1", parameters=(), ports="clk"):
        """What it had to compile."""
        compiled = []

        def run(command):
            (tmp_path / "Vtop.h").write_text(ports)
            if command[0] == "make":
                program.write_text(text)
                harness.with_suffix(".o").write_text(ports)
                compiled.extend(["core"] if "--old-file=main.o" in command else ["core", "harness"])
            return 0, version if "--version" in command else source.read_text()

        source.write_text(text)
        program.unlink(missing_ok=True)
        assert verilator.build(run, program, "top", [], [harness, source], parameters) is None
        assert program.read_text() == text
        return compiled

    return build


def test_a_build_is_reused_only_for_the_same_sources_tools_and_parameters(build):
    assert build("first")
    assert build("edited")
    assert not build("first")
    assert build("first", version="2")
    assert build("first", parameters=["WIDTH=2"])


def test_a_harness_is_compiled_again_only_if_it_or_the_ports_change(build, tmp_path):
    assert build("first") == ["core", "harness"]
    assert build("edited") == ["core"]
    assert build("wider", ports="clk, data") == ["core", "harness"]
    (tmp_path / "main.cpp").write_text("int main() { return 1; }")
    assert build("first") == ["core", "harness"]


def test_a_cache_that_cannot_be_written_only_costs_time(build, tmp_path):
    (tmp_path / "cache").write_text("a file in the way")
    assert build("first")
    assert build("first")
