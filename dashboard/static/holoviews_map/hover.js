// The callback of a HoloViews map's hover tool. Once the pointer rests, it tells Python where, through the tags of the
// tooltip's data source. Python answers by filling that source.

const REST_MILLISECONDS = 60;
const timers = new WeakMap();

export default ({ tooltip, figure }, _tool, { geometry: { x, y } }) => {
  const scale = (pixels, range) => pixels / Math.abs(range.end - range.start);
  const pointer = [x, y, scale(figure.inner_width, figure.x_range), scale(figure.inner_height, figure.y_range)];
  const tell = () => {
    tooltip.tags = pointer.every(Number.isFinite) ? pointer : [];
  };
  clearTimeout(timers.get(tooltip));
  timers.set(tooltip, setTimeout(tell, REST_MILLISECONDS));
};
