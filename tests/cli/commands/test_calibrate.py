import subprocess
import sys

import imageio.v3 as iio
import pytest

from dropshape.methods.calibration.record import KEYS
from dropshape.render.pendant import PendantScene, render_pendant
from dropshape.render.spinning import SpinningScene, render_spinning
from dropshape.render.targets import TargetScene, render_target
from tests.methods.calibration.targets import among, tube


@pytest.fixture(autouse=True)
def here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    iio.imwrite("球.png", render_target(TargetScene(diameter_mm=3.0, pixel_aspect=1.01)))
    return tmp_path


def test_the_options_printed_and_the_recipe_saved_give_the_true_tension(cli):
    iio.imwrite("drop.png", render_pendant(PendantScene(scale=100.0, pixel_aspect=1.01, size=(500, 640))))
    shown = cli("calibrate", "球.png", "--ball", "3mm", "-o", "rig.toml")
    options = shown.out.split("options to give")[1].split()
    assert (shown.code, options[:3]) == (0, ["--scale", "100.00+-0.28px/mm", "--pixel-aspect"])
    liquid = ("drop.png", "--delta-rho", "997kg/m3", "--format", "jsonl")
    (pasted,), (saved,) = cli("pendant", *liquid, *options).records, cli("run", "rig.toml", *liquid).records
    assert pasted["tension_mN_m"] == saved["tension_mN_m"] == pytest.approx(72, rel=1e-3)


def test_a_ball_shows_its_lamp_and_a_saved_distortion_no_options(cli, project):
    bench = project / "sample_images/bench"
    grid = cli("calibrate", bench / "grid.png", "--grid", "0.5mm", "-o", "grid.toml")
    assert "options to give" not in grid.out and "Give --rig grid.toml" in grid.err
    ball = cli("calibrate", bench / "ball.png", "--ball", "4mm", "--rig", "grid.toml")
    assert float(ball.out.split("lamp's half-angle")[1].split()[0]) == pytest.approx(15, abs=1.5)


def test_a_wire_in_a_tube_gives_the_radial_scale(cli):
    scene = SpinningScene()
    radial = scene.px_per_mm * scene.refractive_index
    iio.imwrite("wire.png", among(TargetScene(kind="wire", diameter_mm=0.8, orientation="left"), tube))
    iio.imwrite("drop.png", render_spinning(scene))
    assert "--radial-scale" in cli("calibrate", "wire.png", "--wire", 80 / radial, "-o", "tube.toml").out
    given = [f"--{key.replace('_', '-')}={value}" for key, value in scene.settings.items() if key != "refractive_index"]
    (record,) = cli("run", "tube.toml", "drop.png", *given, "--format", "jsonl").records
    assert record["tension_mN_m"] == pytest.approx(scene.tension_mN_m, rel=3e-3)
    assert "--radial-scale" not in cli("calibrate", "wire.png", "--wire", "0.8mm", "--no-tube").out


def test_the_ready_recipe_with_its_record_and_overlay(cli, project, here):
    arguments = project / "pipelines/calibrate-ball.toml", project / "sample_images/calibration-ball.png"
    assert cli("run", *arguments, "-o", "scale.csv", "--overlays", "seen").code == 0
    (record,) = cli("run", "scale.csv.settings.toml", "--format", "jsonl").records
    assert list(record) == list(KEYS)
    assert (record["status"], record["px_per_mm"]) == ("ok", pytest.approx(120, rel=2e-4))
    assert "aspect" not in record["options"]
    assert iio.imread(here / "seen/calibration-ball.overlay.png").shape[1] == 1320


@pytest.mark.parametrize(("content", "reason"), [(None, "no_rod"), (b"\x89PNG\r\n\x1a\n", "unreadable")])
def test_a_failure_saves_no_recipe(cli, here, content, reason):
    if content:
        (here / "球.png").write_bytes(content)
    called = cli("calibrate", "球.png", "--wire", "1mm", "-o", "rig.toml", "--format", "jsonl", "--overlays", "seen")
    assert (called.code, called.records[0]["reasons"], called.records[0]["px_per_mm"]) == (1, [reason], None)
    assert not (here / "rig.toml").exists()


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        ("球.png", "Give the size of one thing"),
        ("球.png --ball 3mm --needle 22G", "Give the size of one thing"),
        ("球.png --ball 3,0", "point for decimals"),
        ("球.png --ball 3mm --tube", "A tube distorts"),
        ("球.png --ball 3mm --pixel-aspect 1.01", "Leave out --pixel-aspect"),
        ("球.png --ball 3mm --for drip", "--output rig.toml"),
        ("球.png --ball 3mm -o kept.toml", "exists already"),
        ("球.png --ball 3mm -o 球.png --format csv --overwrite", "would be lost"),
        ("none.png --ball 3mm", "does not exist"),
    ],
)
def test_a_wrong_call(cli, here, arguments, said):
    (here / "kept.toml").write_text("mine", encoding="utf-8")
    called = cli("calibrate", *arguments.split())
    assert (called.code, called.out) == (2, "")
    assert said in called.err


def test_help_needs_no_numpy():
    code = "import sys, dropshape.cli.commands.calibrate, dropshape.cli.commands.drip; sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
