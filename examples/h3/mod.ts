// Typed wrappers for daft-h3, the H3 grid of hexagons. From the project's root, this gets the binary:
//   python3 -m pip install --no-deps --target examples/h3/build daft-h3==0.2.0
import {
  DataType,
  type Expression,
  getFunction,
  lit,
  nativeFunction,
  type Typed,
} from "@weft/dataframe";

export const library = new URL("./build/daft_h3", import.meta.url);

/** A cell is a UInt64, or the same number as hexadecimal text. */
export type Cell = bigint | string;

type Cells<Form extends Cell = Cell> = Typed<Form | null>;

const locate = nativeFunction("h3_latlng_to_cell", {
  args: [Number, Number, DataType.uint8()],
  returns: DataType.uint64(),
});

// The library reads a resolution or a radius from the first row alone, so these take plain numbers.

/** The cell that holds a point, at a resolution from 0 to 15. */
export function latLngToCell(
  lat: Typed<number | null>,
  lng: Typed<number | null>,
  resolution: number,
): Expression<bigint | null> {
  return locate(lat, lng, resolution);
}

/** The cell's ancestor at a coarser resolution, in the same form. */
export function cellParent<Form extends Cell>(
  cell: Cells<Form>,
  resolution: number,
): Expression<Form | null> {
  return getFunction("h3_cell_parent", cell, lit(resolution, DataType.uint8()));
}

/** The cells at most `radius` steps away. */
export function gridDisk<Form extends Cell>(
  cell: Cells<Form>,
  radius: number,
): Expression<Form[] | null> {
  return getFunction("h3_grid_disk", cell, lit(radius, DataType.uint32()));
}

/** The cells exactly `radius` steps away. */
export function gridRing<Form extends Cell>(
  cell: Cells<Form>,
  radius: number,
): Expression<Form[] | null> {
  return getFunction("h3_grid_ring", cell, lit(radius, DataType.uint32()));
}

/** The steps between two cells, or null if they cannot be compared. */
export function gridDistance(a: Cells, b: Cells): Expression<number | null> {
  return getFunction("h3_grid_distance", a, b);
}

function ofCell<Value>(name: string): (cell: Cells) => Expression<Value | null> {
  return (cell) => getFunction(name, cell);
}

/** The latitude of the cell's centre. */
export const cellToLat = ofCell<number>("h3_cell_to_lat");

/** The longitude of the cell's centre. */
export const cellToLng = ofCell<number>("h3_cell_to_lng");

/** The cell's resolution. */
export const cellResolution = ofCell<number>("h3_cell_resolution");

/** Whether the value is a cell. */
export const cellIsValid = ofCell<boolean>("h3_cell_is_valid");

/** The cell as text. */
export const cellToStr = ofCell<string>("h3_cell_to_str");

/** The cell as a UInt64, which is the faster form. */
export const strToCell = nativeFunction("h3_str_to_cell", {
  args: [String],
  returns: DataType.uint64(),
});
