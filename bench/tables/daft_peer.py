"""Daft's side of questions.ts."""

import json
from pathlib import Path

import daft
from measure import Trial, measure, start_daft

QUESTIONS = json.loads(
    (Path(__file__).parents[2] / ".cache/bench/questions.json").read_text()
)
loaded: dict[str, daft.DataFrame] = {}


def open_case(name: str, threads: int) -> Trial | None:
    question = QUESTIONS[name]
    if "corr(" in question["totals"]:
        return None
    start_daft(threads)
    paths = dict(question["paths"])
    for unused in loaded.keys() - paths.values():
        del loaded[unused]
    for path in paths.values() - loaded.keys():
        loaded[path] = daft.read_parquet(path).collect()
    tables = {alias: loaded[path] for alias, path in paths.items()}

    def query(text: str) -> daft.DataFrame:
        text = text.replace("strlen(", "length_bytes(")
        # It takes no offset without a limit.
        text = text.replace("offset 1", f"limit {2**31} offset 1")
        return daft.sql(text, register_globals=False, **tables)

    def answer(totals: dict[str, object]) -> object:
        if question["ranks"] is None:
            return totals
        ranks = query(question["ranks"]).to_arrow()["rank"].to_pylist()
        digest = sum(i % 1009 * (rank % 1013) for i, rank in enumerate(ranks, 1))
        return [totals["n"], digest]

    return lambda: query(question["totals"]).to_pylist()[0], answer


measure(open_case)
