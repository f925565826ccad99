"""Neovim drives the language server, set up by the very lines that docs/language-server.md gives."""

import json
import os
import re
import subprocess
from pathlib import Path

import support

PROGRAM = """\
PAY      CSECT
         USING PAY,15
         GETMAIN R,LV=8
         LR    0,1
         BR    14
         DC    C'é',A(TOTLA)       the sum 😀
         COPY  FIELDS
         END
"""


class Neovim(support.TestCase):
    def test_a_program_and_a_job_are_edited(self):
        manual = (support.ROOT / "docs/language-server.md").read_text()
        self.write("init.lua", re.search(r"```lua\n(.*?)```", manual, re.DOTALL)[1])
        self.write("pay.asm", PROGRAM)
        self.write("maclib/FIELDS.cpy", "TOTAL    DS    F\n")
        self.write(".hlasmplugin/proc_grps.json", '{"pgroups": [{"name": "G", "libs": ["maclib"]}]}')
        self.write(".hlasmplugin/pgm_conf.json", '{"pgms": [{"program": "*.asm", "pgroup": "G"}]}')
        self.write("pay.jcl", "//PAY JOB\n//GO EXEC PGM=IEFBR14\n//IN DD DSN=A.B,DISP=SHRE\n")
        environment = self.environment | {"PATH": f"{support.DECKHAND.parent}{os.pathsep}{os.environ['PATH']}"}
        environment |= dict.fromkeys(("XDG_CONFIG_HOME", "XDG_DATA_HOME", "XDG_STATE_HOME"), str(self.cache))
        script = Path(__file__).with_name("neovim_session.lua")
        subprocess.run(["nvim", "--headless", "-n", "-i", "NONE", "-u", "init.lua", "-S", script], cwd=self.directory,
                       env=environment, stdin=subprocess.DEVNULL, capture_output=True, check=True,
                       timeout=support.HANG_SECONDS)

        seen = json.loads(self.directory.joinpath("seen.json").read_text())
        self.assertIn("1801", seen.pop("hover", ""), seen)
        self.assertEqual(seen, {"at_first": ["TOTLA"], "after_typing": ["19"], "completions": ["TOTAL"],
                                "references": 2, "definition": ["GETMAIN.mac", "GETMAIN"], "job": ["SHRE"]})
        self.assertEqual(self.directory.joinpath("pay.asm").read_text(),
                         PROGRAM.replace("TOTLA)      ", "GRAND_TOTAL)"))
        self.assertEqual(self.directory.joinpath("maclib/FIELDS.cpy").read_text(), "GRAND_TOTAL DS F\n")
