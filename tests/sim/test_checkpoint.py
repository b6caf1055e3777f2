import json
import shutil
from dataclasses import replace
from pathlib import Path

import pytest

from fsml_hw.design.load import load_design
from fsml_hw.errors import FsmlError
from fsml_hw.sim.experiments.checkpoint import Checkpoint, read_totals
from fsml_hw.sim.experiments.counts import Counts
from fsml_hw.sim.experiments.curves import Curve, InterruptedSimulation, simulate
from fsml_hw.sim.experiments.experiment import Experiment

SAMPLE = Path(__file__).parent / "samples" / "checkpoint_format1.json"
DESIGN = load_design("ccsds-tc-n128")
CURVE = Curve(DESIGN, DESIGN.mode())


def test_interrupted_run_resumes_to_the_same_counts_without_redoing_any(tmp_path, monkeypatch):
    options = {"ebn0_db": [2, 4], "errors": 100, "jobs": 1}
    whole = simulate([CURVE], **options)

    def interrupt(done, total):
        if done > 1.5:
            raise KeyboardInterrupt

    with pytest.raises(InterruptedSimulation) as caught:
        simulate([CURVE], checkpoint=tmp_path / "run.json", progress=interrupt, **options)
    first, partial = caught.value.points
    assert first == whole[0] and 0 < partial.frames < whole[1].frames

    run, starts = Experiment.run, []
    monkeypatch.setattr(Experiment, "run", lambda *args: starts.append(args[2]) or run(*args))
    assert simulate([CURVE], checkpoint=tmp_path / "run.json", **options) == whole
    assert min(starts) == partial.frames


@pytest.mark.parametrize("decoder", ["fixed", "bp"])
def test_a_point_carries_on_from_the_middle_of_a_batch(tmp_path, decoder):
    curves = [replace(CURVE, decoder=decoder)]
    for frames in (7, 1500, 2500):
        resumed = simulate(curves, ebn0_db=[2], frames=frames, checkpoint=tmp_path / "run.json")
        assert resumed == simulate(curves, ebn0_db=[2], frames=frames)


def test_other_settings_never_share_counts(tmp_path):
    code = DESIGN.codes[0]
    designs = [
        replace(DESIGN, arithmetic=replace(DESIGN.arithmetic, gain=1.0)),
        replace(DESIGN, arithmetic=replace(DESIGN.arithmetic, llr_limit=9)),
        replace(DESIGN, codes=(replace(code, punctured=(0,)),)),
        replace(DESIGN, codes=(replace(code, layer_order=(3, 1, 2, 0)),)),
        replace(DESIGN, codes=(replace(code, lifting="fsm", scales={16: 3}),)),
    ]
    changes = {"seed": 2, "iterations": 3, "early_stop": False, "decoder": "bp"}
    curves = [CURVE, *(replace(CURVE, **{key: value}) for key, value in changes.items())]
    curves += [Curve(design, design.mode()) for design in designs]
    curves += [replace(CURVE, decoder="min-sum", factor=factor) for factor in (0.5, 0.75)]
    for curve in curves:
        simulate([curve], ebn0_db=[2], frames=10, checkpoint=tmp_path / "run.json")
    assert len(read_totals(tmp_path / "run.json")) == len(curves)


def test_two_runs_can_share_a_file(tmp_path):
    files = {name: Checkpoint(tmp_path / "run.json") for name in ("one", "two")}
    for name, file in files.items():
        file.totals[name, 1.0] = Counts(frames=5)
        file.save()
    assert set(read_totals(tmp_path / "run.json")) == {("one", 1.0), ("two", 1.0)}


def test_format_1_still_resumes_with_the_same_frames(tmp_path):
    path = shutil.copy(SAMPLE, tmp_path)
    design = replace(DESIGN, arithmetic=DESIGN.arithmetic.without_llr_limit())
    curves = [Curve(design, design.mode())]
    for asked, frames in [(1, 2000), (3000, 3000), (1, 3000)]:
        [fresh] = simulate(curves, ebn0_db=[2], frames=frames)
        [stored] = simulate(curves, ebn0_db=[2], frames=asked, checkpoint=path)
        assert stored == replace(fresh, false_alarms=None)


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (lambda text: text[:-20], "not a simulation checkpoint"),
        (lambda text: json.dumps([text]), "not a simulation checkpoint"),
        (lambda text: text.replace('"format": 1', '"format": 2'), "needs a newer fsml-hw"),
        (lambda text: text.replace('"frames": 2000', '"frames": 3'), "damaged"),
        (lambda text: text.replace("2.0", "NaN"), "damaged"),
        (lambda text: text.replace('"frames": 2000', '"frames": "2000"'), "damaged"),
    ],
)
def test_a_file_that_cannot_be_used_is_left_alone(tmp_path, edit, message):
    path, text = tmp_path / "run.json", edit(SAMPLE.read_text())
    path.write_text(text)
    with pytest.raises(FsmlError, match=message):
        simulate([CURVE], ebn0_db=[2], checkpoint=path)
    assert path.read_text() == text
