// A T-junction from above. The picture is a function of the time and of the vehicles' event times.
import { make, surface } from "./panel.js";

const [WIDTH, HEIGHT] = [1200, 480];
const [LANE_Y, SIDE_X, STOP_Y] = [150, 960, 204];
const [CAR_LENGTH, CAR_WIDTH, SPACING] = [58, 29, 70];
// In pixels and seconds. Cars come into view more than 10 s before the junction.
const [SPEED, ACCELERATION] = [92, 26];
// A two-way road has a second lane this far beyond the first, and its junction in the middle of the picture.
const [FAR_LANE, TWO_WAY_SHIFT] = [66, SIDE_X - WIDTH / 2];
const LAND_WIDTH = WIDTH + TWO_WAY_SHIFT;
const SMALLEST_TEXT_PX = 13;
const TURN_RADIUS = 46;
const PAINTS = ["#e9edf2", "#4f86c6", "#b8474d", "#9aa7b4", "#3d9c94", "#8a6fb5", "#f3ead7"];
export const MOVE_UP_S = 3;
export const YOUR_PAINT = "#ffcf24";

function ease(share) {
  const part = Math.min(Math.max(share, 0), 1);
  return part * part * (3 - 2 * part);
}

/** This size of text, or more where the picture is too small for it to be read. */
const readable = (pen, size) => Math.max(size, (SMALLEST_TEXT_PX * devicePixelRatio) / pen.getTransform().d);

function block(pen, color, x, y, width, height, radius = 0) {
  pen.fillStyle = color;
  pen.beginPath();
  pen.roundRect(x, y, width, height, radius);
  pen.fill();
}

function disk(pen, color, x, y, radius) {
  block(pen, color, x - radius, y - radius, 2 * radius, 2 * radius, radius);
}

/** Where traffic keeps left the pen draws a mirror image, in which words must still read forward. */
function words(pen, text, x, y, size, color) {
  Object.assign(pen, { font: `700 ${size}px system-ui, sans-serif`, textAlign: "center", textBaseline: "middle", fillStyle: color });
  const side = Math.sign(pen.getTransform().a);
  pen.scale(side, 1);
  pen.fillText(text, side * x, y);
  pen.scale(side, 1);
}

function shape(pen, color, points) {
  pen.fillStyle = color;
  pen.beginPath();
  for (const point of points) pen.lineTo(...point);
  pen.fill();
}

function drawRoads(pen, color, margin, beyond) {
  const [half, curb] = [38 + margin, 26 - margin];
  block(pen, color, 0, LANE_Y - half - beyond, LAND_WIDTH, 2 * half + beyond);
  block(pen, color, SIDE_X - half, LANE_Y, 2 * half, HEIGHT);
  for (const side of [-1, 1]) {
    const [x, y] = [SIDE_X + side * (half - 1), LANE_Y + half - 1];
    pen.beginPath();
    pen.moveTo(x, y);
    pen.lineTo(x + side * curb, y);
    pen.quadraticCurveTo(x, y, x, y + curb);
    pen.fill();
  }
}

/** `beyond` is the width of the far lane, or 0 for a one-way road. */
function drawLand(pen, beyond) {
  const setBack = (y) => (y < LANE_Y ? y - beyond : y);
  block(pen, "#a9cf8e", 0, -beyond, LAND_WIDTH, HEIGHT + 9);
  for (const [x, plot, roof] of [[150, 16, "#c98468"], [420, 20, "#8794a3"], [700, 14, "#c9a268"], [1060, 18, "#c98468"], [1085, 350, "#8794a3"], [740, 340, "#c98468"], [1370, 16, "#c9a268"]]) {
    const y = setBack(plot);
    block(pen, "#0002", x + 5, y + 6, 92, 58, 4);
    block(pen, roof, x, y, 92, 58, 4);
    shape(pen, "#0002", [[x, y + 58], [x + 24, y + 29], [x + 68, y + 29], [x + 92, y + 58]]);
    shape(pen, "#fff3", [[x, y], [x + 24, y + 29], [x + 68, y + 29], [x + 92, y]]);
  }
  for (const [x, plot, size] of [[60, 52, 26], [310, 44, 22], [352, 62, 17], [600, 48, 27], [860, 54, 21], [985, 40, 24], [90, 262, 24], [134, 280, 17], [400, 258, 20], [660, 275, 25], [1150, 270, 26], [862, 432, 24], [1048, 446, 18], [1260, 50, 24], [1420, 290, 25]]) {
    const y = setBack(plot);
    disk(pen, "#0002", x + 5, y + 6, size);
    disk(pen, "#5c9c58", x, y, size);
    disk(pen, "#76b268", x - size / 4, y - size / 4, size * 0.6);
  }
  drawRoads(pen, "#dcdad0", 11, beyond);
  drawRoads(pen, "#454b54", 0, beyond);
  block(pen, "#e8c95a", 0, LANE_Y - 34, LAND_WIDTH, 2.5);
  block(pen, "#fffa", 0, LANE_Y + 31, SIDE_X - 62, 2.5);
  block(pen, "#fffa", SIDE_X + 62, LANE_Y + 31, LAND_WIDTH, 2.5);
  for (const x of [130, 460, 790, 1120, 1450]) {
    const arrow = [[0, -3], [30, -3], [30, -10], [50, 0], [30, 10], [30, 3], [0, 3]];
    shape(pen, "#fff4", arrow.map(([along, across]) => [x + along, LANE_Y + across]));
    if (beyond) shape(pen, "#fff4", arrow.map(([along, across]) => [x + 50 - along, LANE_Y - beyond + across]));
  }
  block(pen, "#fff", SIDE_X - 36, STOP_Y - 9, 72, 6);
  for (const [color, radius] of [["#fff", 27], ["#c62828", 24]]) {
    const corners = [1, 3, 5, 7, 9, 11, 13, 15].map((eighth) => (eighth * Math.PI) / 8);
    shape(pen, color, corners.map((angle) => [SIDE_X + 84 + radius * Math.cos(angle), STOP_Y + 34 + radius * Math.sin(angle)]));
  }
  // On a phone the sign is too small for its word.
  if (readable(pen, 13) < 30) words(pen, "STOP", SIDE_X + 84, STOP_Y + 35, 13, "#fff");
  const size = readable(pen, 17);
  words(pen, "Simulated traffic", (beyond ? TWO_WAY_SHIFT : 0) + 24 + 4.6 * size, HEIGHT - beyond - size, size, "#24401f");
}

/** A car centered on (x, y), heading right when `angle` is zero. */
function drawCar(pen, { x, y, angle = 0, paint, braking }) {
  const [nose, side] = [CAR_LENGTH / 2, CAR_WIDTH / 2];
  pen.save();
  pen.translate(x, y);
  pen.rotate(angle);
  block(pen, "#0005", -nose - 1, -side, CAR_LENGTH + 3, CAR_WIDTH + 3, 10);
  block(pen, paint, -nose, -side, CAR_LENGTH, CAR_WIDTH, [7, 11, 11, 7]);
  block(pen, "#1e2a38", -21, -side + 3, 36, CAR_WIDTH - 6, [5, 8, 8, 5]);
  block(pen, paint, -15, -side + 4.5, 20, CAR_WIDTH - 9, 3);
  for (const lamp of [-9, 9]) {
    block(pen, "#fffbd6", nose - 5, lamp - 3, 4, 6, 2);
    block(pen, braking ? "#ff2d20" : "#8c1d18", -nose, lamp - 3, 3, 6, 1);
    if (braking) disk(pen, "#ff2d2055", -nose, lamp, 7);
  }
  pen.restore();
}

/** `share` is how much of the bubble lies to the left of `x`. */
function drawBubble(pen, text, x, y, color, ink, share = 0.5) {
  const size = readable(pen, 22);
  pen.font = `700 ${size}px system-ui, sans-serif`;
  const [width, height] = [pen.measureText(text).width + size + 4, size + 16];
  const left = x - share * width;
  block(pen, color, left, y - height / 2, width, height, height / 2);
  words(pen, text, left + width / 2, y + 1, size, ink);
}

/** The far lane and the left turn are the near lane and the right turn, seen in a mirror. */
const mirrored = (car) => ({ ...car, x: 2 * SIDE_X - car.x, angle: Math.PI - (car.angle ?? 0) });

/** Where a side-road car is, `since` seconds after leaving the line to turn right into the lane at `laneY`. */
function turning(since, laneY) {
  const speeding = Math.min(since, SPEED / ACCELERATION);
  const distance = (ACCELERATION * speeding ** 2) / 2 + SPEED * (since - speeding);
  const straight = STOP_Y + CAR_LENGTH / 2 - laneY - TURN_RADIUS;
  const turned = Math.min(Math.max(distance - straight, 0) / TURN_RADIUS, Math.PI / 2);
  const beyond = Math.max(distance - straight - (TURN_RADIUS * Math.PI) / 2, 0);
  return {
    x: SIDE_X + TURN_RADIUS * (1 - Math.cos(turned)) + beyond,
    y: laneY + TURN_RADIUS * (1 - Math.sin(turned)) + Math.max(straight - distance, 0),
    angle: turned - Math.PI / 2,
  };
}

function sideCars(time, minors) {
  let ahead = 0;
  return minors.map((minor, index) => {
    const gone = time >= minor.depart;
    const { crossing } = minor;
    const coming = Math.max(minor.queue - time, 0);
    const y = STOP_Y + CAR_LENGTH / 2 + SPACING * ahead + 26 * coming * (coming + 1);
    const place = gone ? turning(time - minor.depart, crossing ? LANE_Y - FAR_LANE : LANE_Y) : { x: SIDE_X, y, angle: -Math.PI / 2 };
    ahead += gone ? 1 - ease((time - minor.depart) / (minor.moveUp ?? MOVE_UP_S)) : 1;
    return { ...minor, ...place, paint: minor.paint ?? PAINTS[(3 * index) % 7], gone, braking: !gone && time >= minor.arrive };
  });
}

/** Main-road cars. Each nose is at the side road at its passage time, unless a car has cut in ahead. */
function mainCars(time, majors, merged, y) {
  const cars = [];
  let limit = Infinity;
  majors.forEach((passage, index) => {
    if (Math.abs(passage - time) > 12) return;
    const cutter = merged.findLast((minor) => minor.depart < passage);
    if (cutter) limit = Math.min(limit, cutter.x - SPACING + 14 * Math.sin(-cutter.angle));
    const free = SIDE_X - CAR_LENGTH / 2 + SPEED * (time - passage);
    const x = Math.min(free, limit);
    cars.push({ x, y, passage, paint: PAINTS[(index * index + (index >> 1)) % 7], braking: x < free });
    limit = x - SPACING;
  });
  return cars;
}

/**
 * `majors` are passage times, and so is `far`, on a two-way road. `minors` are {queue, arrive, depart} in order,
 * with an optional `paint`, `movement`, `crossing` (to the far lane), `says` and `moveUp` (the seconds that the next car takes to reach the line). `honk` is the passage time
 * of a car that sounds its horn. `marker` draws the line to log at. A `side` of -1 mirrors it all, for keeping left.
 */
export function drawJunction(canvas, { time, majors, far, minors, honk, marker, side }) {
  const state = JSON.stringify([time, minors, honk, canvas.clientWidth, devicePixelRatio]);
  if (state === canvas.drawnState) return;
  canvas.drawnState = state;
  const pen = surface(canvas, WIDTH, HEIGHT);
  if (side < 0) pen.transform(-1, 0, 0, 1, WIDTH, 0);
  const beyond = far ? FAR_LANE : 0;
  if (far) pen.translate(-TWO_WAY_SHIFT, beyond);
  // The scenery is most of the work, so it is drawn once for each size and then copied.
  if (canvas.land?.width !== canvas.width) {
    canvas.land = make("canvas", { width: canvas.width, height: canvas.height });
    const brush = canvas.land.getContext("2d");
    brush.setTransform(pen.getTransform());
    drawLand(brush, beyond);
  }
  pen.save();
  pen.resetTransform();
  pen.drawImage(canvas.land, 0, 0);
  pen.restore();
  if (marker) {
    block(pen, "#ffcf24", SIDE_X - 2, LANE_Y - 56 - beyond, 4, 94 + beyond);
    drawBubble(pen, "Major: nose at this line", SIDE_X, LANE_Y - 72 - beyond, "#ffcf24", "#1c1c1c", 0.65);
  }
  if (far) {
    drawBubble(pen, side < 0 ? "← near (M)" : "near (M) →", LAND_WIDTH - 16, LANE_Y + 78, "#fff", "#1c1c1c", 1);
    drawBubble(pen, side < 0 ? "far (N) →" : "← far (N)", LAND_WIDTH - 16, LANE_Y - 78 - beyond, "#fff", "#1c1c1c", 1);
  }
  const minor = sideCars(time, minors);
  const main = mainCars(time, majors, minor.filter((car) => car.gone && !car.crossing), LANE_Y);
  const oncoming = mainCars(time, far ?? [], minor.filter((car) => car.gone && car.crossing), LANE_Y - FAR_LANE);
  for (const car of [...main, ...oncoming.map(mirrored)]) drawCar(pen, car);
  for (const car of minor) drawCar(pen, car.crossing ? mirrored(car) : car);
  const waiting = minor.filter((car) => !car.gone);
  for (const car of waiting.filter((car) => car.says)) {
    drawBubble(pen, car.says, car.x - 54, car.y + 4, car.paint === YOUR_PAINT ? YOUR_PAINT : "#fff", "#1c1c1c", 1);
  }
  const [next] = waiting;
  if (next?.movement) drawBubble(pen, `turning ${next.movement}`, next.x - 54, next.y + 4, "#fff", "#1c1c1c", 1);
  const angry = main.find((car) => car.passage === honk);
  if (angry) drawBubble(pen, "HONK!", angry.x, LANE_Y - 48 + 2 * Math.sin(40 * time), "#b3261e", "#fff");
}
