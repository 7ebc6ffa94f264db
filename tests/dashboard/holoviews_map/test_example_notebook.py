"""The example notebook, in a real kernel."""

import base64
import io

import nbformat
import pytest
from nbclient import NotebookClient
from PIL import Image

from support.browser import PATIENCE, ROOT


@pytest.mark.slow
def test_the_example_notebook_runs_and_keeps_its_pictures(browser, tmp_path, monkeypatch):
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path))
    notebook = nbformat.read(ROOT / "scripts" / "examples" / "maps.ipynb", as_version=4)
    assert not any(cell.get("outputs") for cell in notebook.cells)
    NotebookClient(notebook, timeout=PATIENCE).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", ())]
    assert [output.text for output in outputs if output.output_type == "stream"] == []

    shown = [output.data for output in outputs]
    stills = [Image.open(io.BytesIO(base64.b64decode(data["image/png"]))) for data in shown if "image/png" in data]
    assert [len(still.getcolors(1 << 20)) > 100 for still in stills] == [True] * 3
    assert shown[-1]["text/plain"].count(",") == 2

    # With no kernel and no network, the saved outputs alone draw the maps, which then replace their still pictures.
    with browser.new_context(offline=True) as context:
        page = context.new_page()
        page.set_content("".join(data.get("text/html", "") for data in shown))
        assert page.get_by_alt_text("Map of demo").filter(visible=True).count() == 3
        for data in shown:
            if "application/javascript" in data:
                page.add_script_tag(content=data["application/javascript"])
        page.get_by_alt_text("Legend:").nth(3).wait_for()
        assert page.get_by_alt_text("Map of demo").filter(visible=True).count() == 0
