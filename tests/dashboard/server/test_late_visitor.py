"""A page whose socket opens so late that the server has let go of its session, and makes a new one."""

from bokeh.util.token import generate_jwt_token, generate_session_id


def test_it_asks_no_other_host_for_anything(board, address):
    token = generate_jwt_token(generate_session_id())
    board.page.add_init_script(
        f"WebSocket = class extends WebSocket {{ constructor(url) {{ super(url, ['bokeh', '{token}']); }} }}"
    )
    board.page.route(lambda url: not url.startswith(("blob:", "data:", address)), lambda route: route.abort())
    assert "2 nodes" in board.open(network="pair").text("Details")
    assert board.problems == []
