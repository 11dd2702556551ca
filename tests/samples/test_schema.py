"""docs/plan.schema.json is generated from the IR. To write it again, run this file."""

import json
import re

from tests.cli.driver import LINE, ROOT, wdm, written
from wdmdsl import Plan

SCHEMA = ROOT / "docs/plan.schema.json"


def schema():
    header = {"$schema": "https://json-schema.org/draft/2020-12/schema"}
    return json.dumps(header | Plan.model_json_schema(), indent=2, ensure_ascii=False) + "\n"


def test_the_published_schema_is_that_of_the_ir():
    mend = "run `python -m tests.samples.test_schema`"
    assert json.loads(SCHEMA.read_text(encoding="utf-8")) == json.loads(schema()), mend


def test_the_manuals_plan_passes_the_audit(tmp_path):
    manual = (ROOT / "docs/files.md").read_text(encoding="utf-8")
    plan = written(tmp_path, re.search(r"```json\n(.*?)```", manual, re.DOTALL)[1], "plan.json")
    assert wdm("check", written(tmp_path, LINE), plan).status == 0


if __name__ == "__main__":
    SCHEMA.write_text(schema(), encoding="utf-8")
