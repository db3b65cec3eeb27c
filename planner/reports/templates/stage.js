"use strict";
// Moves the picture of station.svg as the film of film.py says. It knows no rule of shunting: each
// step says where the locomotive runs, and how many cuts it takes or leaves there.
//
// draw(step, share) shows that share of a step's run, and gives the place of the locomotive.
// run(step) is the length of the whole run.
function stage(svg, film) {
  const cutShapes = [...svg.querySelectorAll(".cut")];
  const fillLabels = [...svg.querySelectorAll(".fill")];
  const keptLabels = [...svg.querySelectorAll(".kept")];
  const locomotive = svg.querySelector(".locomotive");
  const numbers = new Intl.NumberFormat(document.documentElement.lang);

  // Geometry, as in polyline.py.

  function measured(points) {
    let length = 0;
    const legs = points.slice(1).map(([toX, toY], index) => {
      const [x, y] = points[index];
      const leg = { x, y, before: length, angle: Math.atan2(toY - y, toX - x) };
      length += Math.hypot(toX - x, toY - y);
      return leg;
    });
    return { legs };
  }

  const ways = film.ways.map(measured);
  const rows = film.rows.map((y) => measured([[0, y], [1, y]]));

  function locate(way, offset) {
    const { x, y, before, angle } = way.legs.filter((leg) => leg.before <= offset).pop() ?? way.legs[0];
    const along = offset - before;
    return { x: x + along * Math.cos(angle), y: y + along * Math.sin(angle), angle };
  }

  function stretch(way, start, end) {
    const corners = way.legs.filter((leg) => start < leg.before && leg.before < end);
    const points = [locate(way, start), ...corners, locate(way, end)];
    return `M${points.map(({ x, y }) => `${x.toFixed(1)} ${y.toFixed(1)}`).join("L")}`;
  }

  function chord(way, start, end) {
    const [near, far] = [locate(way, start), locate(way, end)];
    const angle = Math.atan2(far.y - near.y, far.x - near.x);
    return { x: (near.x + far.x) / 2, y: (near.y + far.y) / 2, angle };
  }

  function place(shape, { x, y, angle }) {
    shape.setAttribute("transform", `translate(${x} ${y}) rotate(${(angle * 180) / Math.PI})`);
  }

  const sizeOf = (cuts) => cuts.reduce((sum, cut) => sum + film.sizes[cut], 0) / 100;
  const spanOf = (cuts) => sizeOf(cuts) * film.slot;

  // The picture.

  // The yard just before the step's coupling or uncoupling, and just after. Stock is listed from left
  // to right and the string from the locomotive outwards, so at a far end the two run opposite ways.
  function statesAround(step) {
    const [standing, stockAt] = [[...film.stock], [...film.stockAt]];
    let carried = film.carried;
    let before;
    const stages = new Map();
    film.steps.slice(0, step + 1).forEach(({ row, at, far, take, leave, depart, found = [], served = [] }, index) => {
      if (depart) standing[film.assembly] = [];
      for (const [own, cuts, left] of found) [standing[own], stockAt[own]] = [cuts, left];
      for (const [cut, ...look] of served) stages.set(cut, look);
      if (index === step) before = { standing: [...standing], stockAt: [...stockAt], carried, stages };
      const turned = (cuts) => (far ? [...cuts].reverse() : cuts);
      const [stock, length] = [turned(standing[row]), spanOf(standing[row])];
      if (take) [carried, standing[row]] = [[...carried, ...stock.slice(0, take)], turned(stock.slice(take))];
      if (leave) [carried, standing[row]] = [carried.slice(0, -leave), turned([...carried.slice(-leave), ...stock])];
      stockAt[row] = far ? at : at + length - spanOf(standing[row]);
    });
    return [before, { standing, carried }];
  }

  const drawnAt = [];

  function drawCuts(cuts, way, offset) {
    for (const cut of cuts) {
      const span = spanOf([cut]);
      if (drawnAt[cut]?.way !== way || drawnAt[cut].offset !== offset) {
        drawnAt[cut] = { way, offset };
        for (const path of cutShapes[cut].querySelectorAll("path")) {
          const inset = film.insets[path.classList[0]] * Math.min(1, span / 8);
          path.setAttribute("d", stretch(way, offset + inset, offset + span - inset));
        }
        place(cutShapes[cut].lastElementChild, locate(way, offset + span / 2));
      }
      offset += span;
    }
  }

  function drawStanding({ standing, stockAt, carried }, after, { trip, due = [] }) {
    const present = new Set([...standing.flat(), ...carried]);
    cutShapes.forEach((shape, cut) => {
      shape.classList.toggle("gone", !present.has(cut));
      shape.classList.toggle("due", due.includes(cut));
      shape.classList.toggle("later", trip < Number(shape.dataset.brightFrom));
    });
    standing.forEach((cuts, row) => {
      drawCuts(cuts, rows[row], stockAt[row]);
      const fill = numbers.format(sizeOf(after.standing[row]));
      if (fillLabels[row].textContent !== fill) fillLabels[row].textContent = fill;
    });
  }

  // On a day, wagons change as they are served, and a track says which event keeps it.
  function drawEvents({ stages }, { kept = {} }) {
    keptLabels.forEach((label, row) => (label.textContent = kept[row] ?? ""));
    for (const [cut, [stage, signs]] of stages) {
      for (const own of ["unserved", "in-operation", "part-served"]) cutShapes[cut].classList.toggle(own, own === stage);
      const sign = cutShapes[cut].querySelector(".sign");
      if (sign) sign.textContent = signs;
    }
  }

  function drawRoute({ legs, far }, carried) {
    const [left, right] = far ? [spanOf(carried), 0] : [0, spanOf(carried)];
    const runs = legs.filter(([, start, end]) => start !== end);
    const paths = runs.map(([way, ...ends]) =>
      stretch(ways[way], Math.min(...ends) - left, Math.max(...ends) + film.locomotive + right),
    );
    svg.querySelector(".route").setAttribute("d", paths.join(""));
  }

  const runOf = (legs) => legs.reduce((sum, [, start, end]) => sum + Math.abs(end - start), 0);

  function drawConsist({ legs, far, row, at }, { standing, stockAt, carried }, share) {
    let [index, toGo] = [legs.length - 1, runOf(legs) * (1 - share)];
    // Over the last of its way, the string pushes the stock along to make room.
    const push = at - stockAt[row];
    drawCuts(standing[row], rows[row], at - Math.sign(push) * Math.min(Math.abs(push), toGo));
    while (index > 0 && toGo > runOf([legs[index]])) toGo -= runOf([legs[index--]]);
    const [way, start, end] = [ways[legs[index][0]], ...legs[index].slice(1)];
    const left = end - Math.sign(end - start) * toGo;
    place(locomotive, chord(way, left, left + film.locomotive));
    if (far) drawCuts([...carried].reverse(), way, left - spanOf(carried));
    else drawCuts(carried, way, left + film.locomotive);
    return locate(way, far ? left : left + film.locomotive);
  }

  let shown;
  let state;

  function draw(step, share = 1) {
    if (step !== shown) {
      // Coupling moves nothing, so the cuts are drawn as they are on the way to it.
      const [before, after] = statesAround(step);
      [shown, state] = [step, before];
      drawStanding(state, after, film.steps[step]);
      drawEvents(state, film.steps[step]);
      drawRoute(film.steps[step], state.carried);
    }
    return drawConsist(film.steps[step], state, share);
  }

  return { draw, run: (step) => runOf(film.steps[step].legs) };
}
