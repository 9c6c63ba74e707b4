"""The page of warnings, the table of warnings and the source name the same codes."""

import re
from pathlib import Path

from burstgate.warnings import ADVICE

ROOT = Path(__file__).parents[2]
SOURCE = "".join(
    path.read_text()
    for path in (ROOT / "service/burstgate").rglob("*.py")
    if path != ROOT / "service/burstgate/warnings.py"
)


def test_the_page_gives_each_codes_severity_and_remedy():
    page = (ROOT / "docs/reference/warnings.md").read_text()
    rows = re.findall(r"(?m)^\| `(\w+)` \| (unreliable|caution|note) \| (.*) \|$", page)
    assert {code: (severity, remedy) for code, severity, remedy in rows} == ADVICE


def test_every_warning_in_the_source_is_in_the_table():
    raised = set(re.findall(r'(?:Warning|\bwarn)\(\s*"([a-z_]+)",', SOURCE))
    assert len(raised) > 50
    assert raised - set(ADVICE) == set()


def test_the_table_has_no_code_that_the_source_lacks():
    assert [code for code in ADVICE if f'"{code}"' not in SOURCE] == []
