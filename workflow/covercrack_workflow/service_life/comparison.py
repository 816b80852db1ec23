"""The service-life answers of a study's alternatives, side by side."""

from collections.abc import Mapping

import pandas as pd

from covercrack_workflow.service_life.answer import FIB, Answer
from covercrack_workflow.service_life.tables import LEAST_INDEX, tables_of


def comparison_table(answers: Mapping[str, Answer]) -> pd.DataFrame:
    """Each row is one alternative and one event, at the design life."""
    frames = []
    for name, answer in answers.items():
        tables = {stem: table.set_index("event") for stem, table in tables_of(answer).items()}
        chances = tables["probabilities"]
        at_life = chances[chances["time"] == answer.times[answer.life]]
        passed = tables["target_passed"].rename(
            columns=lambda c: c.replace("time", "target_passed")
        )
        frame = at_life.join([passed, tables["least_cover"]]).drop(
            FIB.removesuffix("_time"), errors="ignore"
        )
        frames.append(frame.reset_index().assign(alternative=name))
    table = pd.concat(frames)
    return table[["alternative", *table.columns[:-1].drop(LEAST_INDEX), LEAST_INDEX]]
