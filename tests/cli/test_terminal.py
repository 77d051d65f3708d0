import io
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

from hapgeo.cli import progress, terminal
from hapgeo.progress import COMPILING


class Screen(io.StringIO):
    def isatty(self):
        return True


@pytest.mark.parametrize(
    ("text", "encoding", "shown"),
    [
        ("Hà Nội α=37°", "utf-8", "Hà Nội α=37°"),
        ("Hà Nội α=37°", "cp1252", r"Hà N\u1ed9i alpha=37°"),
        ("Hà α=37°", "ascii", r"H\xe0 alpha=37 deg"),
        ("a\x1b[2J\r\nb\x9b\u202e", "utf-8", r"a\x1b[2J\r\nb\x9b\u202e"),
        ("bad\udcff.csv", "utf-8", r"bad\udcff.csv"),
    ],
)
def test_any_text_becomes_one_plain_line(text, encoding, shown):
    assert terminal.printable(text, io.TextIOWrapper(io.BytesIO(), encoding)) == shown


def test_an_error_shows_a_name_as_it_was_typed(fails):
    assert r"[bold]x[/red]\x1b[2J" in fails("check", "[bold]x[/red]\x1b[2J")


def test_a_log_names_each_step_once_whichever_thread_reports_it(capsys):
    with progress.shown() as step, ThreadPoolExecutor(4) as threads:
        list(threads.map(lambda done: step("Placing", done, 500), range(500)))
        step(COMPILING, 0, 0)
        step(COMPILING, 0, 0)
    assert capsys.readouterr() == ("", f"Placing\n{COMPILING}\n")


def test_a_log_says_how_far_a_long_step_has_come(capsys, monkeypatch):
    monkeypatch.setattr(progress, "_SECONDS_BETWEEN_LINES", 0)
    with progress.shown() as step:
        step("Placing", 0, 2000)
        step("Placing", 1500, 2000)
    assert capsys.readouterr().err == "Placing\nPlacing: 1,500 of 2,000\n"


def test_a_terminal_gets_a_bar_and_keeps_the_line_on_compiling(monkeypatch):
    monkeypatch.setattr(sys, "stderr", screen := Screen())
    for name, value in {"TERM": "xterm", "COLUMNS": "120", "TTY_INTERACTIVE": "1"}.items():
        monkeypatch.setenv(name, value)
    with progress.shown() as step:
        step(COMPILING, 0, 0)
        step(COMPILING, 0, 0)
        step("Placing [/red]", 3, 7)
    assert screen.getvalue().count(COMPILING + "\n") == 1
    assert "Placing [/red]" in screen.getvalue()
    assert "3/7" in screen.getvalue()


def test_a_result_kept_under_another_name_is_pointed_out(capsys, tmp_path):
    terminal.say_written(tmp_path / "plan.gpkg", tmp_path / "plan-2.gpkg")
    out, err = capsys.readouterr()
    assert out == f"Wrote {tmp_path / 'plan-2.gpkg'}\n"
    assert "in use by another program" in err
