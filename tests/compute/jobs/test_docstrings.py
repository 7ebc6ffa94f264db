import pickle
import pydoc
import subprocess
import sys

import pytest

from fabricmap import compute
from fabricmap.compute.jobs.layout import load_method
from fabricmap.compute.layouts import METHODS
from fabricmap.compute.parameters import options_of


def test_the_help_of_layout_lists_every_method_with_its_options():
    text = pydoc.plain(pydoc.render_doc(compute.layout))
    assert "layout(store" in "".join(text.split())
    for method in METHODS:
        listed = text.split(f"``{method}``: ", 1)[1]
        for option in options_of(load_method(method).Parameters):
            assert f"- ``{option.name}={option.default!r}``: " in listed


@pytest.mark.parametrize("name", compute.__all__)
def test_a_docstring_has_no_placeholder_and_no_flag_left(name):
    lines = getattr(compute, name).__doc__.splitlines()
    assert [line for line in lines if line.startswith("{") or " --" in line or "[default" in line] == []


@pytest.mark.slow
def test_importing_layout_imports_no_method():
    code = "import sys; from fabricmap.compute import layout; sys.exit('numba' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


def test_layout_can_be_sent_to_another_process():
    assert pickle.loads(pickle.dumps(compute.layout)) is compute.layout
