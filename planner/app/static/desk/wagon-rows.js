// The wagons of a yard as rows of text.

import { count, number, say } from "../common/words.js";

function ordersOfTrains(trains) {
  const orders = new Map();
  for (const { name, due, blocks } of trains) {
    // Where each cut is a block of its own, the block's number is only noise.
    const hasBlocks = blocks.length > 1 && blocks.some((block) => block.any_order !== false);
    blocks.forEach(({ cuts }, index) => {
      const order = say(hasBlocks ? "wagons.in_block" : "wagons.in_train", { train: name, block: index + 1 });
      for (const cut of cuts) orders.set(cut, { order, due });
    });
  }
  return orders;
}

function ownOrder({ fixed, deliver_to, chosen_for, failed, due = "" }) {
  if (chosen_for) return { order: say("wagons.chosen_for", { train: chosen_for }), due };
  if (deliver_to) return { order: say("wagons.to_siding", { track: deliver_to.join(" / ") }), due };
  return { order: fixed ? say("wagons.fixed") : failed ? say("wagons.failed") : "", due };
}

// A cut whose wagons have no numbers is one row. An optional column is left out if it is empty.
export function wagonRows({ cuts, trains, labels }) {
  const [orders, counted] = [ordersOfTrains(trains), new Map()];
  const rows = cuts.flatMap((cut) => {
    const { order, due } = orders.get(cut.id) ?? ownOrder(cut);
    const place = cut.track ?? (cut.arrives_in ? say("wagons.arrives_in", { train: cut.arrives_in }) : say("wagons.in_hand"));
    const before = counted.get(place) ?? 0;
    counted.set(place, before + cut.count);
    const isRun = !cut.numbers && cut.count > 1;
    return (cut.numbers ?? [isRun ? `${cut.id} (${count("wagons", cut.count)})` : cut.id]).map((wagon, index) => {
      const position = isRun ? `${before + 1}–${before + cut.count}` : `${before + index + 1}`;
      const marks = new Map(Object.entries(cut.marks?.[index] ?? {}));
      const own = [wagon, place, position, order, due, cut.kind ?? "", cut.stops?.join("; ") ?? "", cut.numbers?.[1] ? cut.id : "",
        cut.classes?.join("; ") ?? "", index ? "" : number(cut.tonnes)];
      return { id: cut.id, key: `${index} ${cut.id}`, wagon, cells: [...own, ...labels.map((label) => marks.get(label) ?? "")] };
    });
  });
  const own = ["number", "track", "position", "order", "due", "kind", "stops", "cut", "classes", "tonnes"].map((key) => ({ key, title: say(`wagons.${key}`) }));
  const repeatsKind = (index) => rows.every(({ cells }) => !cells[index] || cells[index] === cells[5]);
  const columns = [...own, ...labels.map((title) => ({ key: `mark ${title}`, title }))]
    .map((column, index) => ({ ...column, index }))
    .filter(({ index }) => index < 4 || (rows.some(({ cells }) => cells[index]) && (index < own.length || !repeatsKind(index))));
  return { rows, columns };
}
