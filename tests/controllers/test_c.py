"""Controllers in C, and `luyers new`."""

import os
import signal
import threading
from pathlib import Path

import pytest

import luyers as library
from luyers_hil.frames.codec import decode
from tests.controllers.frames import conversation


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
        ("static char a[8]; for (volatile char *p = a;;) *p++ = 1;", "line 6: at 0.25 s, step crashed (Segm"),
        ("char a[8]; for (volatile char *p = a;;) *p++ = 1;", "at 0.25 s, step crashed (Segmentation fault)"),
        ("volatile char a[999]; luyers_step(t, r, c); c->charge = a[0];", "at 0.25 s, step crashed (Segm"),
        ("} void luyers_start(const luyers_train *t) { abort();", "line 6: at 0.00 s, start crashed (Abort"),
        ('puts(""); abort();', "mine.c: line 6: at 0.25 s, step crashed (Abort"),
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
    assert summary.notes == ["mine.c uses puts, so it runs more slowly, in a process of its own"]


def test_with_no_process_of_its_own_it_begins_afresh_after_a_reset_and_after_a_crash(stop, in_c):
    body = (
        'static int steps; luyers_signal("steps", LUYERS_TRAIN, ++steps); c->charge = 0;'
        "if (r->handle == 3) abort();"
    )
    reset, crash = (
        library.revise(stop, {"duration_s": 2, "events": [{"at_s": 0.5, **event}]})
        for event in ({"fault": "controller_reset"}, {"handle": 3})
    )
    with library.open_target(in_c(body)) as target:
        for _ in range(2):
            result = library.run(reset, target)
            assert list(result.trace["signal.steps"][[25, 49, 151, 199]]) == [1, 25, 1, 49]
            assert result.summary.notes == []
            with pytest.raises(library.TargetError, match=r"line 6: at 0\.50 s, step crashed"):
                library.run(crash, target)


def test_ctrl_c_ends_a_hang_that_has_no_limit(stop, in_c):
    with library.open_target(in_c("for (volatile int on = 1; on;);"), hang_s=0) as target:
        rig = library.Rig(stop, target)
        rig.run(0.2)
        threading.Timer(0.5, os.kill, [os.getpid(), signal.SIGINT]).start()
        with pytest.raises(KeyboardInterrupt):
            rig.run()


def test_a_released_controller_that_clears_its_commands_does_not_hold_the_dump_valves(in_c):
    body = (
        "*c = (luyers_commands){.state = LUYERS_RUNNING};"
        "for (int i = 0; i < t->wagons; i++) c->cells[i] = LUYERS_UNSET;"
    )
    Path("mine.c").write_text(Path(in_c(body)).read_text().replace("0.245", "0"))
    with library.open_target("mine.c") as target:
        answers = [words for request in conversation(5) for _, words in decode(target.exchange(request))]
    assert {len(words) for words in answers} == {1, 8 + 25}


def test_a_missing_compiler_or_sanitizer_is_told(in_c, failure, answer, monkeypatch):
    monkeypatch.setenv("CC", "no-such-compiler")
    assert "no C compiler was found" in failure(in_c("c->charge = 0;"))
    Path("plain").write_text('#!/bin/sh\ncase "$*" in *-fsanitize*) exit 1;; esac\nexec cc "$@"\n')
    Path("plain").chmod(0o755)
    monkeypatch.setenv("CC", os.fspath(Path("plain").resolve()))
    assert "has no sanitizer" in answer("run stop.toml --target mine.c")["notes"][0]
