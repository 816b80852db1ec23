"""Read the chloride profiles of a survey from a table, as engineers and laboratories keep it.

Either one reading is clearly right, or the table is refused with the cause and the cure. Every
choice between readings is recorded as a note, which `report/survey.py` puts into words.
"""

from covercrack_workflow.calibration.survey.model import ROLES, Survey
from covercrack_workflow.calibration.survey.reader import read_profiles

__all__ = ["ROLES", "Survey", "read_profiles"]
