"""Controllers in C, and `luyers new`."""

import os
from pathlib import Path

import pytest

import luyers as library


def test_the_two_starters_are_one_rule_that_locks_no_wheel(stop, luyers, answer, digest):
    assert "luyers score --target mine.py" in luyers("new mine.py")[1]
    assert "mine.c and luyers.h" in luyers("new mine.c")[1]
    assert digest("mine.py") == digest("mine.c")
    summary = answer("run stop.toml --target mine.py --set start.speed_kmh=60")
    assert summary["efficiency"] > 0.7 and summary["max_lock_s"] < 0.5


@pytest.mark.parametrize(
    ("name", "told"),
    [
        ("old.py", "exists already"),
        ("mine.rs", "must end in .py"),
        ("no/mine.c", "folder"),
        ("luyers.py", "hide"),
    ],
)
def test_new_refuses_a_bad_name_and_writes_nothing(luyers, name, told):
    Path("old.py").write_text("mine")
    status, _, errors = luyers(f"new {name}")
    assert status == 2 and told in errors
    assert {path.name: path.read_text() for path in Path().iterdir()} == {"old.py": "mine"}


@pytest.mark.parametrize(
    ("body", "told"),
    [
        ("c->state = 2147483647 + t->wagons;", "line 6: at 0.25 s, step failed: undefined behaviour (signed"),
        ("c->valves[50 * t->wagons] = 1;", "line 6: at 0.25 s, step failed: undefined behaviour (index 100"),
        ("*(volatile int *)64 = 1;", "mine.c: line 6: at 0.25 s, step crashed (Segmentation fault)"),
        ("abort();", "mine.c: line 6: at 0.25 s, step crashed (Abort"),
        ("exit(0);", "mine.c: at 0.25 s, step ended its process, with status 0"),
        ("for (volatile int on = 1; on;);", "mine.c: line 6: at 0.25 s, step hung for 0.5 s"),
        ("c->valves[0] = c->valves[1] = r->stated_adhesion / r->stated_adhesion;", "valves[0] is NaN"),
        ("c->valves[0] = 1;", "at 0.25 s, valves[1] was not set"),
        ("c->state = 9;", "state is 9"),
        ("c->valve = 1;", "mine.c: line 6: it does not compile"),
        ("extern void absent(void); absent();", "does not define absent"),
    ],
)
def test_a_failure_ends_the_run_with_status_3(in_c, failure, body, told):
    assert told in failure(in_c(body), 3, "--hang-s 0.5")


def test_it_may_print_report_and_keep_state_which_each_run_starts_afresh(stop, in_c, capsys):
    body = (
        'static int steps; if (!steps++) puts("first"); c->drop_bar = 0.5; c->state = LUYERS_DEGRADED;'
        "c->faults = LUYERS_PIPE_SENSOR; c->wagon_faults[1] = LUYERS_AIR_LOW;"
    )
    with library.open_target(in_c(body)) as target:
        summary, _ = (library.run(stop, target).summary for _ in range(2))
    assert capsys.readouterr().err.count("first\n") == 2
    assert [(fault.code, fault.wagon) for fault in summary.faults] == [("pipe_sensor", None), ("air_low", 2)]
    assert summary.final_state == "degraded" and summary.stopped


def test_a_missing_compiler_or_sanitizer_is_told(in_c, failure, answer, monkeypatch):
    monkeypatch.setenv("CC", "no-such-compiler")
    assert "no C compiler was found" in failure(in_c("c->charge = 0;"))
    Path("plain").write_text('#!/bin/sh\ncase "$*" in *-fsanitize*) exit 1;; esac\nexec cc "$@"\n')
    Path("plain").chmod(0o755)
    monkeypatch.setenv("CC", os.fspath(Path("plain").resolve()))
    assert "has no sanitizer" in answer("run stop.toml --target mine.c")["notes"][0]
