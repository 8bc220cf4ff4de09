import { facetsPerCellOf } from "../../runtime/mesh/entities.js";
import type { Part } from "../../runtime/assembly/discrete-field.js";
import type { DofLayout } from "../../runtime/assembly/dof-layout.js";
import { range } from "../../runtime/range.js";

/** The part of a cell that holds an unknown, if any does. */
function partWith(layout: DofLayout, cell: number, dof: number): Part | undefined {
  return layout.parts.find((part) =>
    layout.nodesOf(part).some((node) => node.firstDofIn(cell) <= dof && dof < node.firstDofIn(cell) + node.size),
  );
}

const nameOf = ({ field, copy }: Part): string => (field.space.copies > 1 ? `${field.name}[${copy}]` : field.name);

/** The cell that an entry comes from, and its block: `v, u`, or `v, u'` when u is read across a facet. */
export function locateEntry(
  rows: DofLayout,
  columns: DofLayout,
  row: number,
  column: number,
  onBoundary: boolean,
): { cell: number; block: string } {
  const { cellCount, across } = rows.mesh;
  const facets = facetsPerCellOf(rows.mesh);
  const neighboursOf = (cell: number): number[] =>
    [...across.subarray(cell * facets, (cell + 1) * facets)].map((side) => Math.floor(side / facets));
  const holders = range(cellCount).filter((cell) => partWith(rows, cell, row));
  const merit = (cell: number): number =>
    2 * Number(partWith(columns, cell, column) !== undefined) + Number(onBoundary && neighboursOf(cell).includes(-1));
  const cell = holders.reduce((best, each) => (merit(each) > merit(best) ? each : best));
  const own = partWith(columns, cell, column);
  const beyond = neighboursOf(cell).flatMap((other) => (other < 0 ? [] : (partWith(columns, other, column) ?? [])));
  const trial = own ? [nameOf(own)] : beyond.slice(0, 1).map((part) => `${nameOf(part)}'`);
  return { cell, block: [nameOf(partWith(rows, cell, row) as Part), ...trial].join(", ") };
}
