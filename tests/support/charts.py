"""Reading a chart in a browser, and brushing it."""


class ShownChart:
    """One chart of a ``Dashboard``'s page."""

    def __init__(self, board, name):
        self.board, self.element = board, board.page.locator(f"#{name}-chart linked-chart")

    def evaluate(self, script, argument=None):
        """Call a script with the chart's ``Figure``, once that is up to date."""
        self.element.scroll_into_view_if_needed()
        ticket = self.element.get_attribute("data-ticket")
        self.element.locator(f"> [data-ticket='{ticket}']:not(.coming)").wait_for()
        self.board.settle()
        return self.element.evaluate(f"(chart, argument) => ({script})(chart.figure, argument)", argument)

    def point(self, x, y):
        """Return the position in the window of a point of the chart."""
        script = "({view: {frame}}, [x, y]) => [frame.x_scale.compute(x), frame.y_scale.compute(y)]"
        (across, down), box = self.evaluate(script, [float(x), float(y)]), self.element.bounding_box()
        return box["x"] + across, box["y"] + down

    def value_at(self, across, down):
        """Return the point of the chart at a position in the window."""
        box = self.element.bounding_box()
        script = "({view: {frame}}, [x, y]) => [frame.x_scale.invert(x), frame.y_scale.invert(y)]"
        return self.evaluate(script, [across - box["x"], down - box["y"]])

    def column(self, layer, name):
        script = """({plot}, [layer, name]) =>
            Array.from(plot.renderers.find((renderer) => renderer.name === layer)?.data_source.data[name] ?? [])"""
        return self.evaluate(script, [layer, name])

    def brush(self, *points):
        """Drag through some points of the chart, to the nearest pixel. Return the points that those pixels are at."""
        pixels = [tuple(map(round, self.point(*point))) for point in points]
        reached = [self.value_at(*pixel) for pixel in pixels]
        drag(self.board, *pixels)
        return reached

    def click(self, x, y):
        self.board.page.mouse.click(*self.point(x, y))
        return self.board.settle()

    def tooltip(self, x, y):
        self.board.page.mouse.move(*self.point(x, y), steps=2)
        return self.board.settle().page.locator(".bk-tooltip-content").inner_text()


def drag(board, *pixels):
    mouse = board.page.mouse
    mouse.move(*pixels[0])
    mouse.down()
    for pixel in pixels[1:]:
        mouse.move(*pixel, steps=2)
    mouse.up()
    return board.settle()
