"""The light and dark themes and the help dialog, in a real browser."""

import io

from PIL import Image

from support.browser import Dashboard


def test_the_theme_follows_the_system_until_one_is_chosen(browser, address):
    def brightness():
        corner = {**board.map.bounding_box(), "height": 5}
        return Image.open(io.BytesIO(board.page.screenshot(clip=corner))).convert("L").getpixel((200, 2))

    board = Dashboard(browser, address, color_scheme="dark").open(network="pair")
    assert brightness() < 30
    board.click("Light or dark").open(network="pair")
    assert brightness() > 250

    listed = board.press("?").page.locator("#help kbd").all_inner_texts()
    keys = board.page.locator("[data-key]").evaluate_all("all => all.map((button) => button.dataset.key.toUpperCase())")
    assert set(keys) - {"?"} <= set(listed)
    assert board.press("Escape").page.get_by_label("Help", exact=True).is_hidden()
    board.context.close()
