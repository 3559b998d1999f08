"""nullflow submit on a real Slurm. tests/cluster/with-slurm starts one and runs these."""

import json
import os
import re
import time
import unittest

from harness import PROGRAM, ROOT, ProgramTest

SCAN = """[params]
pulse = { file = "it's a $(pulse).csv" }
[scan]
size = [0.1, 0.2, 0.3]
[stage.data]
kind = "free_data"
corner = { outgoing_expansion = 2, incoming_expansion = -2 }
outgoing.shear.electric = "size*pulse*x*z"
[stage.atlas]
kind = "atlas"
data = "data"
boundary = "-0.3*u"
patches = [-0.8, -0.6]
lmax = 6
u = { start = -1, degree = 6 }
v = { degree = 6 }
[stage.probe]
kind = "sections"
solution = "atlas"
at = [[-0.7, 0.1]]
"""
OUT = "out; $(touch x) 100% 'a'"


@unittest.skipUnless(os.environ.get("NULLFLOW_TEST_SLURM"), "needs the Slurm of with-slurm")
class Slurm(ProgramTest):
    def setUp(self):
        super().setUp()
        self.table = self.folder / "it's a $(pulse).csv"
        self.table.write_text("v,f\n0,0\n0.2,0.3\n0.4,0.4\n")
        self.addCleanup(self.set_partition, "UP")

    def set_partition(self, state):
        self.call("scontrol", "update", "PartitionName=main", f"State={state}")

    def submit(self, *options):
        done = self.call(PROGRAM, "submit", "p.toml", "--out", OUT, "--partition", "main",
                         "--time", "5", "--cpus", "1", "--memory", "500M", *options)
        return re.findall(r"job (\d+): (\w+)(?:-\d+, (\d+) task)?", done.stdout)

    def status_when_idle(self):
        deadline = time.monotonic() + 300
        while self.call("squeue", "--noheader").stdout:
            self.assertLess(time.monotonic(), deadline)
            time.sleep(0.3)
        return self.call(PROGRAM, "status", OUT, status=None)

    def local_bytes(self, text, *options, status=0):
        out = self.run_pipeline(text, "--no-cache", *options, status=status)
        return (out / "results.json").read_bytes()

    def gathered_bytes(self):
        return (self.folder / OUT / "results.json").read_bytes()

    def test_a_cancelled_task_is_finished_by_submitting_again(self):
        expected = self.local_bytes(SCAN)
        self.set_partition("DOWN")  # so that the task is cancelled before it can end
        jobs = self.submit()
        self.assertEqual([job[1:] for job in jobs],
                         [("parts", "6"), ("cases", "3"), ("gather", "")])
        self.assertIn("9 pending", self.call(PROGRAM, "status", OUT).stdout)
        self.call("scancel", f"{jobs[0][0]}_3")
        self.set_partition("UP")
        status = self.status_when_idle()
        self.assertEqual(status.returncode, 1)
        self.assertIn("5 done, 4 stopped; gather stopped", status.stdout)
        self.assertFalse((self.folder / OUT / "results.json").exists())

        self.set_partition("DOWN")
        self.assertEqual(self.submit()[0][1:], ("parts", "1"))
        self.table.write_text("v,f\n0,0\n1,1\n")  # too late: the submission is frozen
        (self.folder / "p.toml").unlink()
        self.set_partition("UP")
        self.assertIn("gather done", self.status_when_idle().stdout)
        self.assertEqual(self.gathered_bytes(), expected)
        run = json.loads((self.folder / OUT / "run.json").read_text())
        self.assertEqual((run["nodes"]["computed"], run["threads"]), (0, 1))
        self.assertTrue((self.folder / OUT / "slurm/2/logs/gather.log").exists())
        self.assertFalse(list(self.folder.rglob("x")))

    def test_searches_run_as_an_array_and_a_finished_study_only_gathers(self):
        text = (ROOT / "pipelines/studies/roberts_threshold.toml").read_text()
        text = text.replace("crosses = 0", 'crosses = "level"')
        text += "[scan]\nlevel = [0, 1e-9, -1e-9]\n"
        expected = self.local_bytes(text)
        self.assertEqual([job[2] for job in self.submit("--array-size", "2")], ["2", "1", ""])
        self.assertEqual(self.status_when_idle().returncode, 0)
        self.assertEqual(self.gathered_bytes(), expected)
        self.assertEqual([job[1] for job in self.submit()], ["gather"])
        self.status_when_idle()
        self.assertEqual(self.gathered_bytes(), expected)

    def test_with_keep_going_a_failed_case_does_not_stop_the_gathering(self):
        text = SCAN.replace("[0.1, 0.2, 0.3]", "[0.1, 300]")
        expected = self.local_bytes(text, "--keep-going", status=1)
        self.submit("--keep-going")
        self.assertIn("failed", self.status_when_idle().stdout)
        self.assertEqual(self.gathered_bytes(), expected)

    def test_a_refused_submission_says_so(self):
        (self.folder / "p.toml").write_text(SCAN)
        done = self.call(PROGRAM, "submit", "p.toml", "--partition", "none", status=1)
        self.assertIn("sbatch refused", done.stderr)
