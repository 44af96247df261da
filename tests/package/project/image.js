import { col, DataType, fromColumns } from "@weft/dataframe";

const image = { data: Uint8Array.of(1, 2, 3), width: 1, height: 1, channels: 3, mode: "RGB" };
const frame = fromColumns({ image: [image] }, { schema: { image: DataType.image() } });
const [row] = await frame.select(col("image").image.encode("png").image.decode()).toRows();
console.log(row.image.data.join());
