"""Daft's side of questions.ts."""

import json
from pathlib import Path

import daft
from measure import Trial, measure

QUESTIONS = json.loads(
    (Path(__file__).parents[2] / ".cache/bench/questions.json").read_text()
)
loaded: dict[str, daft.DataFrame] = {}


def open_case(name: str, _threads: int) -> Trial:
    question = QUESTIONS[name]
    paths = dict(question["paths"])
    for unused in loaded.keys() - paths.values():
        del loaded[unused]
    for path in paths.values() - loaded.keys():
        loaded[path] = daft.read_parquet(path).collect()
    tables = {alias: loaded[path] for alias, path in paths.items()}

    def answer(result: daft.DataFrame) -> object:
        sums = result.sum(*question["checked"]).to_pylist()[0]
        return [len(result), *sums.values()]

    return lambda: daft.sql(
        question["sql"], register_globals=False, **tables
    ).collect(), answer


measure(open_case)
