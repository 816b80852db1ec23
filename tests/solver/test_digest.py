import shutil
from pathlib import Path

import covercrack
import pytest
from covercrack.digest import code_digest


@pytest.mark.parametrize(
    ("old", "new", "same"),
    [
        ("# C/mol", "# coulombs in a mole", True),
        ("The ratio of bound to free chloride", "Bound over free chloride", True),
        ('"""Material constants that', '"""Constants that', True),
        ("IRON_DENSITY = 7870.0", "\nIRON_DENSITY = (\n    7_870.0\n)", True),
        ("IRON_DENSITY = 7870.0", "IRON_DENSITY = 7871.0", False),
        ("binding_rate > 0", "binding_rate >= 0", False),
        ("= 1.0 if", "= None if", False),
        ("= 1.0 if", "= 1 if", False),
    ],
)
def test_only_a_change_of_the_code_changes_the_digest(tmp_path, old, new, same):
    root = tmp_path / "copy"
    shutil.copytree(Path(covercrack.__file__).parent, root, ignore=lambda *_: ["__pycache__"])
    path = root / "materials.py"
    text = path.read_text(encoding="utf-8")
    assert old in text
    path.write_text(text.replace(old, new), encoding="utf-8")
    assert (code_digest(root) == covercrack.solver_digest()) == same


def test_a_refit_of_the_estimates_keeps_the_digest(tmp_path):
    shutil.copytree(Path(covercrack.__file__).parent, tmp_path / "copy")
    (tmp_path / "copy/cost.py").write_text("refitted = True")
    assert code_digest(tmp_path / "copy") == covercrack.solver_digest()
