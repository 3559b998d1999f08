"""The tutorial's commands, in order, as a reader would paste them."""

import os
import re
from pathlib import Path

from harness import PROGRAM, ROOT, ProgramTest


class Tutorial(ProgramTest):
    def test_each_command_works_and_prints_what_the_text_shows(self):
        self.environment["PATH"] = f"{Path(PROGRAM).parent}{os.pathsep}{os.environ['PATH']}"
        text = (ROOT / "docs/tutorial.md").read_text()
        blocks = re.findall(r"^```(sh|text)\n(.*?)^```", text, re.S | re.M)
        self.assertGreater(len(blocks), 8)
        printed = ""
        for kind, block in blocks:
            if kind == "sh":
                done = self.call("bash", "-euc", block)
                printed = " ".join((done.stdout + done.stderr).split())
                continue
            for piece in re.split(r"…|\n", block):
                self.assertIn(" ".join(piece.split()), printed)
