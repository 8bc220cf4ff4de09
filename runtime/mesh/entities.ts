import { requireMemory } from "../memory.js";
import type { Mesh } from "./mesh.js";
import { REFERENCE_CELLS } from "./reference-cell.js";
import { entityTuples, firstOccurrences, numberInOrder } from "./tuples.js";

export interface Entities {
  readonly count: number;
  /** For each cell, its entities in the order of the reference cell's. */
  readonly ofCell: Int32Array;
}

/** The shape of a facet, by its dimension. */
export const FACET_SHAPES = ["point", "interval", "triangle"] as const;

const edgesOfTetrahedra = new WeakMap<Mesh, Entities>();

export const facetsPerCellOf = ({ cell }: Mesh): number => REFERENCE_CELLS[cell].facets.length;

/** The vertices, edges or facets of a mesh. In 1D, dimension 0 gives the facets. */
export function cellEntities(mesh: Mesh, dimension: number): Entities {
  if (dimension === mesh.dim - 1) return { count: mesh.facetCount, ofCell: mesh.cellFacets };
  if (dimension === 0) return { count: mesh.vertexCount, ofCell: mesh.cellVertices };
  if (dimension !== 1 || mesh.dim !== 3) throw new RangeError(`no entities of dimension ${dimension} in ${mesh.dim}D`);
  const edges = edgesOfTetrahedra.get(mesh) ?? numberEdges(mesh);
  edgesOfTetrahedra.set(mesh, edges);
  return edges;
}

function numberEdges(mesh: Mesh): Entities {
  const { vertices, entities } = REFERENCE_CELLS[mesh.cell];
  requireMemory(16 * entities[1].length * mesh.cellCount, "numbering the mesh's edges");
  const ofCell = firstOccurrences(entityTuples(mesh.cellVertices, vertices.length, entities[1]), 2, mesh.vertexCount);
  return { count: numberInOrder(ofCell), ofCell };
}

/** The mesh size h: the largest distance between two vertices of one cell. */
export function largestDiameter({ cell, dim, coordinates, cellVertices }: Mesh): number {
  const corners = REFERENCE_CELLS[cell].vertices.length;
  let largest = 0;
  for (let first = 0; first < cellVertices.length; first += corners) {
    for (let i = first + 1; i < first + corners; i++) {
      for (let j = first; j < i; j++) {
        largest = Math.max(largest, squaredDistance(coordinates, dim, cellVertices[i], cellVertices[j]));
      }
    }
  }
  return Math.sqrt(largest);
}

export function squaredDistance(coordinates: Float64Array, dim: number, a: number, b: number): number {
  let sum = 0;
  for (let axis = 0; axis < dim; axis++) {
    const difference = coordinates[a * dim + axis] - coordinates[b * dim + axis];
    sum += difference * difference;
  }
  return sum;
}

/** The first side at each facet. */
export function facetSides({ facetCount, cellFacets }: Mesh): Int32Array {
  const sides = new Int32Array(facetCount);
  for (let side = cellFacets.length - 1; side >= 0; side--) sides[cellFacets[side]] = side;
  return sides;
}

/** The vertices of the facet at a side, in the order that both its cells list them. */
export function sideVertices({ cell, cellVertices }: Mesh, side: number): number[] {
  const { facets, vertices } = REFERENCE_CELLS[cell];
  const first = Math.floor(side / facets.length) * vertices.length;
  return facets[side % facets.length].map((corner) => cellVertices[first + corner]);
}
