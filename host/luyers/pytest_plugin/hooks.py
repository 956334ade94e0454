"""Scenario files with `[expect]` are tests, and one option moves them to any target.

pytest loads this for every project on the machine, so it imports the simulator only when a test needs it.
"""

import re
from collections.abc import Callable, Generator, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pytest

import luyers
from luyers.controllers import HANG_S
from luyers.pytest_plugin.recognition import is_scenario_test

if TYPE_CHECKING:
    from luyers_hil.targets import Target


class _Bench:
    """The session's one controller. It is opened again after a failure, so one lost link fails one test."""

    def __init__(self, config: pytest.Config) -> None:
        self._config = config
        self._target: Target | None = None
        config.add_cleanup(self.close)

    def controller(self) -> "Target":
        if self._target is not None:
            try:
                self._target.greet()
                return self._target
            except luyers.TargetError:
                self.close()
        option = self._config.getoption
        self._target = luyers.open_target(
            option("luyers_target"),
            option("luyers_uf2"),
            any_firmware=option("luyers_any_firmware"),
            hang_s=option("luyers_hang_s"),
        )
        return self._target

    def close(self) -> None:
        target, self._target = self._target, None
        if target:
            target.close()


_BENCH = pytest.StashKey[_Bench]()
_RIGS = pytest.StashKey["list[luyers.Rig]"]()


def pytest_addoption(parser: pytest.Parser) -> None:
    group = parser.getgroup("luyers", "closed-loop brake tests")
    group.addoption(
        "--luyers-target",
        default="cpython",
        help="a target as for `luyers run`, such as micropython or mine.py",
    )
    group.addoption("--luyers-uf2", type=Path, help="the MicroPython image, for the rp2040 target")
    group.addoption("--luyers-any-firmware", action="store_true", help="accept other firmware on a port")
    group.addoption(
        "--luyers-hang-s",
        type=float,
        default=HANG_S,
        help="the longest call of your controller; 0 for no limit",
    )
    group.addoption("--luyers-realtime", action="store_true", help="let the controller keep its own clock")
    group.addoption(
        "--luyers-traces", type=Path, default=Path("luyers-failures"), help="where failed tests' traces go"
    )


def pytest_configure(config: pytest.Config) -> None:
    config.stash[_BENCH] = _Bench(config)


def pytest_collect_file(file_path: Path, parent: pytest.Collector) -> pytest.Collector | None:
    return ScenarioFile.from_parent(parent, path=file_path) if is_scenario_test(file_path) else None


class ScenarioFile(pytest.File):
    def collect(self) -> Iterator[pytest.Item]:
        yield ScenarioTest.from_parent(self, name=self.path.stem)


class ScenarioTest(pytest.Item):
    def runtest(self) -> None:
        if not _run(self, luyers.load_scenario(self.path)).scenario.expect:
            pytest.fail(
                f"{self.path}: [expect] is empty, so nothing can fail; add an expectation", pytrace=False
            )

    def repr_failure(self, excinfo: pytest.ExceptionInfo[BaseException], style: Any = None) -> Any:
        if isinstance(excinfo.value, luyers.InputError | luyers.TargetError):
            return str(excinfo.value)
        return super().repr_failure(excinfo, style)

    def reportinfo(self) -> tuple[Path, int, str]:
        return self.path, 0, f"scenario {self.name}"


@pytest.fixture
def controller(request: pytest.FixtureRequest) -> "Target":
    """The controller under test, with no train and no faults."""
    return request.config.stash[_BENCH].controller()


@pytest.fixture
def make_rig(request: pytest.FixtureRequest) -> "Callable[[luyers.Scenario], luyers.Rig]":
    """Wires a scenario's train to the controller under test, for the test to step."""
    return lambda scenario: _rig(request.node, scenario)


@pytest.fixture
def run_scenario(request: pytest.FixtureRequest) -> "Callable[[luyers.Scenario], luyers.Result]":
    """Runs a scenario on the controller under test, and fails the test if an expectation does."""
    return lambda scenario: _run(request.node, scenario)


@pytest.hookimpl(hookwrapper=True)  # the newer `wrapper=True` crashes pytest where pluggy is 1.0
def pytest_runtest_makereport(item: pytest.Item, call: "pytest.CallInfo[None]") -> Generator[None, Any, None]:
    outcome = yield
    rigs = item.stash.get(_RIGS, []) if call.when == "call" else []
    if rigs and not outcome.excinfo and (report := outcome.get_result()).failed:
        folder = item.config.invocation_params.dir / item.config.getoption("luyers_traces")
        path = folder / (re.sub(r"[^\w-]+", "_", item.nodeid)[-200:] + ".csv")
        try:
            folder.mkdir(parents=True, exist_ok=True)
            rigs[0].trace.write_csv(path)
            report.sections.append(("luyers trace", str(path)))
        except (OSError, luyers.InputError) as error:
            report.sections.append(("luyers trace", f"it could not be kept: {error}"))
    rigs.clear()


def _rig(item: pytest.Item, scenario: "luyers.Scenario") -> "luyers.Rig":
    rig = luyers.Rig(
        scenario, item.config.stash[_BENCH].controller(), item.config.getoption("luyers_realtime")
    )
    item.stash[_RIGS] = [rig]  # a test's last run is the one that failed
    return rig


def _run(item: pytest.Item, scenario: "luyers.Scenario") -> "luyers.Result":
    rig = _rig(item, scenario)
    rig.run()
    result = rig.result()
    if not result.summary.passed:
        pytest.fail("\n".join(result.summary.failures), pytrace=False)
    return result
