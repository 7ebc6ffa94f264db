// Keeps one axis of a fabric within its limits, whenever its range changes. Bokeh's wheel would stop both axes as soon
// as one reaches a limit, but a fabric's rows are legible long before its columns are.

const previous = new WeakMap();

export default ({ first }, range) => {
  const [start, end] = previous.get(range) ?? first;
  const [before, wanted] = [Math.abs(end - start), Math.abs(range.end - range.start)];
  const allowed = Math.min(Math.max(wanted, range.min_interval), range.max_interval);
  // Going only part of the way keeps the point under the pointer in its place.
  const part =
    Math.abs(allowed - wanted) > 1e-6 * allowed && wanted !== before ? (allowed - before) / (wanted - before) : 1;
  const ends = [start + part * (range.start - start), end + part * (range.end - end)];
  previous.set(range, ends);
  if (part !== 1) range.setv({ start: ends[0], end: ends[1] });
};
