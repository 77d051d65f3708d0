"""The outside programs that judge our GeoPackages: GDAL's tools and QGIS."""

import functools
import os
import shutil
import subprocess
from pathlib import Path

import pytest

SYSTEM_PYTHON = "/usr/bin/python3"
"""Where Debian's python3-qgis and python3-gdal can be imported."""

FORMAT_1 = Path(__file__).with_name("format_1.gpkg")
"""A plan with every layer, as the first release wrote it. It is never made again."""


def run(*command, env=None):
    """Return a program's output and what it said on stderr. It must succeed."""
    done = subprocess.run(command, capture_output=True, text=True, env=os.environ | (env or {}))
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout, done.stderr


def require_program(name):
    if not shutil.which(name):
        _absent(f"{name} is not installed")


def require_module(name):
    if not _importable(name):
        _absent(f"{SYSTEM_PYTHON} cannot import {name}")


@functools.cache
def _importable(name):
    probe = f"from importlib.util import find_spec; raise SystemExit(not find_spec({name!r}))"
    return shutil.which(SYSTEM_PYTHON) and subprocess.call([SYSTEM_PYTHON, "-c", probe]) == 0


def _absent(reason):
    if os.environ.get("CI"):
        pytest.fail(f"{reason}, and CI must run this test")
    pytest.skip(reason)


def assert_gdal_accepts(path, *, check_values=True):
    require_module("osgeo_utils")
    require_program("ogrinfo")
    validator = [SYSTEM_PYTHON, "-m", "osgeo_utils.samples.validate_gpkg", "--warning-as-error"]
    run(*validator, *["--extra"] * check_values, path)
    _, warnings = run("ogrinfo", "-ro", "-al", path)
    assert warnings == ""
