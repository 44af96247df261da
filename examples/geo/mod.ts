// Typed wrappers for daft-geo's points. From the project's root, this gets the binary:
//   python3 -m pip install --no-deps --target examples/geo/build daft-geo==0.1.1
import {
  DataType,
  type Expression,
  getFunction,
  nativeFunction,
  type Typed,
} from "@weft/dataframe";

export const library = new URL("./build/daft_geo", import.meta.url);

/** GeoArrow's point types. They stay extension types through queries and in files. */
export const Point2D = DataType.extension("geoarrow.point", DataType.fixedSizeList(Number, 2));
export const Point3D = DataType.extension("geoarrow.point", DataType.fixedSizeList(Number, 3));

/** A point from x and y. */
export const point2d = nativeFunction("geo_point2d", { args: [Number, Number], returns: Point2D });

/** A point from x, y and z. */
export const point3d = nativeFunction("geo_point3d", {
  args: [Number, Number, Number],
  returns: Point3D,
});

/** The metres along the Earth between two points of latitude and longitude. */
export const haversine = nativeFunction("geo_haversine", {
  args: [Point2D, Point2D],
  returns: Number,
});

type Points = Typed<number[] | null>;

/** The straight distance between two points that have the same type. */
export function distance(a: Points, b: Points): Expression<number | null> {
  return getFunction("geo_distance", a, b);
}

/** A point's first coordinate. */
export function x(point: Points): Expression<number | null> {
  return getFunction("geo_x", point);
}

/** A point's second coordinate. */
export function y(point: Points): Expression<number | null> {
  return getFunction("geo_y", point);
}
