// Animates the change between two views: groups grow out of the one that held them, or shrink into the one that will.
const TIMING = { duration: 650, easing: "cubic-bezier(0.3, 0, 0.2, 1)" };

/**
 * Returns the transform that puts a group of the given radius on a figure of one arrangement, in the units of another.
 */
function transformOnto(figure, arrangement, within, radius) {
  const ratio = within.scale / arrangement.scale;
  const scale = Math.min((figure.radius * ratio) / radius, 1);
  return `translate(${figure.x * ratio}px, ${figure.y * ratio}px) scale(${scale})`;
}

const transformAtRest = (figure, scale = 1) => `translate(${figure.x}px, ${figure.y}px) scale(${scale})`;

/** `before` and `after` each hold an arrangement and its layer of groups. The promise resolves when all is at rest. */
export function animateChange(picture, before, after, { origins, destinations }) {
  const animations = [];
  const ghosts = before.layer;
  ghosts.setAttribute("class", "ghosts");
  ghosts.setAttribute("aria-hidden", true);
  ghosts.setAttribute("transform", `scale(${after.arrangement.scale / before.arrangement.scale})`);
  after.layer.before(ghosts);

  const isClosing = destinations.every((destination) => destination !== null) && origins.includes(null);
  [...ghosts.children].forEach((ghost, number) => {
    const [figure, into] = [before.arrangement.figures[number], after.arrangement.figures[destinations[number]]];
    const end = !into
      ? transformAtRest(figure, 0.6)
      : isClosing
        ? transformOnto(into, after.arrangement, before.arrangement, 3 * figure.radius)
        : transformAtRest(figure, 2.2);
    const frames = [
      { transform: transformAtRest(figure), opacity: 1 },
      { opacity: into ? 0.5 : 0, offset: 0.6 },
      { transform: end, opacity: 0 },
    ];
    animations.push(ghost.animate(frames, { ...TIMING, fill: "forwards" }));
  });
  [...after.layer.children].forEach((group, number) => {
    const [figure, from] = [after.arrangement.figures[number], before.arrangement.figures[origins[number]]];
    const grows = from && !isClosing;
    const start = grows
      ? transformOnto(from, before.arrangement, after.arrangement, 3 * figure.radius)
      : transformAtRest(figure, from ? 1.6 : 0.8);
    animations.push(
      group.animate(
        [
          { transform: start, opacity: grows ? 0.6 : 0 },
          { transform: transformAtRest(figure), opacity: 1 },
        ],
        TIMING,
      ),
    );
  });
  const late = [{ opacity: 0 }, { opacity: 0, offset: 0.7 }, { opacity: 1 }];
  animations.push(picture.querySelector(".edges").animate(late, TIMING.duration));
  picture.querySelector(".opened")?.animate([{ opacity: 0 }, { opacity: 1 }], TIMING);
  return Promise.allSettled(animations.map((animation) => animation.finished)).then(() => ghosts.remove());
}
