"""No command writes over a file that it reads, by any name."""

from pathlib import Path

import pytest

from luyers.errors import InputError
from luyers.files.inputs import watching_inputs
from luyers.files.outputs import replacing

STOCK = 'schema: https://railtoolkit.org/schema/rolling-stock.json\nschema_version: "2022.05"\n'
STOP = 'start.speed_kmh = 10\nevents = [{ at_s = 0, handle = "auto" }]\n'
FILES = {
    "train.csv": "tare_t,capacity_t,load_t\n7,15,15\n",
    "line.csv": "start_m,gradient_permille\n0,-5\n",
    "s.toml": 'wagons = "train.csv"\ntrack.path = "line.csv"\n' + STOP,
    "train.yaml": STOCK + "trains: [{ name: T, id: t, formation: [van] }]\n",
    "van.yaml": STOCK + "vehicles: [{ name: Van, id: van, vehicle_type: freight, length: 8, mass: 7 }]\n",
    "stock.toml": 'wagons = "train.yaml"\n' + STOP,
    "stops.csv": "vehicles,speed_kmh,cylinder_at,distance_m\n10,72,3,196\n",
    "campaign.toml": 'scenario = "s.toml"\n',
    "pico.uf2": "an image",
}


@pytest.mark.parametrize(
    "line",
    [
        "run s.toml --trace train.csv",
        "run s.toml --report line.csv",
        "run s.toml --record out/../train.csv",
        "run s.toml --record hard",
        "run s.toml --trace soft",
        "run stock.toml --trace van.yaml",
        "run short-stop --set wagons=train.csv --trace train.csv",
        "run s.toml --micropython-uf2 pico.uf2 --trace pico.uf2",
        "compare s.toml --report hard",
        "validate --trials stops.csv --report stops.csv",
        "image --micropython-uf2 pico.uf2 -o pico.uf2",
        "campaign campaign.toml --results out",
    ],
)
def test_an_output_that_is_an_input_is_refused(luyers, line):
    for name, text in FILES.items():
        Path(name).write_text(text)
    Path("hard").hardlink_to("train.csv")
    Path("soft").symlink_to("line.csv")
    Path("out").mkdir()
    Path("out/runs.csv").symlink_to("../train.csv")
    status, output, errors = luyers(line)
    assert (status, output) == (2, "") and "this command reads that file" in errors
    assert {name: Path(name).read_text() for name in FILES} == FILES


def test_a_file_that_any_code_read_late_in_a_command_is_kept_too(tmp_path):
    gains = tmp_path / "gains.csv"
    gains.write_text("1,2")
    with watching_inputs():
        gains.read_text()
        with pytest.raises(InputError, match="reads that file"), replacing(gains) as draft:
            draft.write_text("lost")
    assert gains.read_text() == "1,2"


@pytest.mark.parametrize(
    "line",
    [
        *(f"run short-stop --{output} other.py" for output in ("report", "trace", "record")),
        *(f"{command} --report other.py" for command in ("compare short-stop", "score", "validate")),
        "stopping short-stop --csv other.py",
        "image -o other.py",
        "run short-stop --report link.html",
    ],
)
def test_a_file_of_another_kind_is_kept(luyers, line):
    Path("other.py").write_text("gain = 6")
    Path("link.html").symlink_to("other.py")
    status, output, errors = luyers(line)
    assert (status, output) == (2, "") and "so it will not be overwritten" in errors
    assert Path("other.py").read_text() == "gain = 6"


@pytest.mark.parametrize(("name", "old"), [("t.CSV", "old"), ("t.txt", "t_s,x_m,speed_kmh"), ("empty", "")])
def test_an_earlier_output_may_be_replaced(luyers, name, old):
    Path(name).write_text(old)
    Path("r").write_text('{"format": "luyers-recording", "version": 1}')
    assert luyers(f"run short-stop --trace {name} --record r")[0] == 0
    assert Path(name).read_text().startswith("t_s,x_m,speed_kmh,position")
