"""Daft on the cases of suite.ts."""

import subprocess
from pathlib import Path

import daft
from daft.functions import decode_image, download, resize
from measure import Trial, measure, start_daft

HERE = Path(__file__).parent
FOLDER = HERE.parent.parent / ".cache" / "bench" / "jpegs"
PICTURES = 100

# Each server ends when its pipe closes, so they are kept until this process ends.
servers: list[subprocess.Popen[str]] = []


def open_case(name: str, threads: int) -> Trial:
    start_daft(threads)
    command = ["node", str(HERE / "server.mjs"), str(FOLDER)]
    server = subprocess.Popen(
        command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
    )
    servers.append(server)
    assert server.stdout is not None
    origin = server.stdout.readline().strip()
    urls = [f"{origin}/{i % PICTURES}.jpg?{i}" for i in range(int(name.split("-")[1]))]
    frame = daft.from_pydict({"url": urls})
    small = resize(decode_image(download(daft.col("url")), mode="RGB"), 224, 224)

    def run() -> object:
        return frame.select(small).agg(daft.col("url").count()).to_pydict()["url"][0]

    return run, lambda count: count


measure(open_case)
