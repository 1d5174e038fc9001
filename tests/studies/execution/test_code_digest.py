"""Whether a user's rule has changed."""

import os
import subprocess
import sys

RULE = """
from dataclasses import dataclass

@dataclass
class Rule:
    share: float = {share}
    def __call__(self, seen):
        return self.share * sum(seen.index(name) for name in {{"a", "b", "c", "{last}"}} & KNOWN)

KNOWN = {{"a", "b", "{known}"}}
rule = Rule()
"""


def test_a_digest_survives_a_new_process_and_comments_but_no_change_of_meaning(tmp_path):
    usual = {"share": 0.1, "last": "d", "known": "c"}
    texts = [RULE.format(**usual | x) for x in ({}, {"share": 0.2}, {"last": "e"}, {"known": "d"})]
    for n, text in enumerate([*texts, "# A note.\n" + texts[0]]):
        (tmp_path / str(n)).mkdir()
        (tmp_path / str(n) / "rule.py").write_text(text)
    script = (
        "from spatial_redfish.studies.execution.code_digest import digest\n"
        "from spatial_redfish.studies.python_files import import_named\n"
        "for n in range(5): print(digest(import_named(f'{n}/rule.py:rule', callable, '')))"
    )
    first, second = (
        subprocess.check_output([sys.executable, "-c", script], cwd=tmp_path, env=os.environ | {"PYTHONHASHSEED": x})
        for x in "12"
    )
    assert first == second and len(set(first.split())) == 4 and first.split()[0] == first.split()[4]
