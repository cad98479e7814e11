"""--output loses nothing, and signals end a run cleanly."""

import os
import re
import signal
import stat
import tempfile
import threading

from harness import (BUILT, Test, eventually, failed, finish, need, need_tools, run, running,
                     succeeded)
from pictures import Shot, check, decode

SHOT = Shot("cube")


class Output(Test):
    def setUp(self):
        need(os.name == "posix", "POSIX")
        super().setUp()
        self.file = self.folder / "a picture é.png"
        self.file.write_bytes(b"earlier")

    def assert_untouched(self):
        self.assertEqual(list(self.folder.iterdir()), [self.file])
        self.assertEqual(self.file.read_bytes(), b"earlier")

    def started(self, *flags):
        process = self.enter(running(*SHOT.flags(), *flags))
        eventually(lambda: self.assertIn("using GPU", process.log()))
        return process

    def test_a_file_is_replaced_and_keeps_its_permissions(self):
        self.file.chmod(0o640)
        succeeded(run(*SHOT.flags(), "--output", self.file.name, cwd=self.folder))
        check(decode(self.file.read_bytes()), SHOT)
        self.assertEqual(stat.S_IMODE(self.file.stat().st_mode), 0o640)
        self.assertEqual(list(self.folder.iterdir()), [self.file])

    def test_a_link_stays_a_link(self):
        link = self.folder / "link.png"
        link.symlink_to(self.file)
        succeeded(run(*SHOT.flags(), "--output", link))
        self.assertTrue(link.is_symlink())
        check(decode(self.file.read_bytes()), SHOT)

    def test_a_pipe_is_written_in_place(self):
        pipe, received = self.folder / "pipe", []
        os.mkfifo(pipe)
        reader = threading.Thread(target=lambda: received.append(pipe.read_bytes()), daemon=True)
        reader.start()
        succeeded(run(*SHOT.flags(), "--output", pipe))
        reader.join(10)
        self.assertTrue(pipe.is_fifo())
        check(decode(received[0]), SHOT)

    def test_a_name_that_cannot_be_written(self):
        for name in self.folder / "no" / "x.png", self.folder, self.file / "x.png":
            failed(run("--output", name), 1, "cannot write", str(name))
        self.assert_untouched()

    def test_a_failed_write_leaves_the_old_picture(self):
        import resource

        def limit_file_size():
            resource.setrlimit(resource.RLIMIT_FSIZE, (100_000, 100_000))
        failed(run("--output", self.file, preexec_fn=limit_file_size), 1, "File too large")
        self.assert_untouched()

    def traced(self, *options):
        """Returns the run, and the system calls on its temporary file, each with its number."""
        need_tools("strace")
        with tempfile.NamedTemporaryFile("r") as log:
            result = run("--size", "8x8", "--output", self.file,
                         env={"ASAN_OPTIONS": "detect_leaks=0"},  # that check traces, too
                         program=["strace", "-y", "-o", log.name, *options, BUILT["vkdata"]])
            calls = re.findall(r"^(\w+)(\(.*)", log.read(), re.M)
        return result, [(name, [each for each, _ in calls[:i + 1]].count(name))
                        for i, (name, rest) in enumerate(calls) if ".vkdata-" in rest]

    def test_the_picture_is_on_the_disk_before_it_takes_the_name_and_each_step_is_checked(self):
        result, calls = self.traced()
        succeeded(result)
        steps = [call for call in calls if re.match("write|fsync|close|rename", call[0])]
        self.assertEqual([name[:6] for name, _ in steps], ["write", "fsync", "close", "rename"])
        self.file.write_bytes(b"earlier")
        for name, number in steps:
            failed(self.traced("-e", f"inject={name}:error=EIO:when={number}")[0], 1, "Input/output")
            self.assert_untouched()

    def test_a_failed_run_leaves_the_old_picture(self):
        failed(run("--output", self.file, "--gpu", "abacus"), 1, "abacus")
        self.assert_untouched()

    def test_a_closed_pipe_is_an_error(self):
        for args in ["--output", "-"], ["--list-gpus"], ["--help"]:
            reader, writer = os.pipe()
            os.close(reader)
            failed(run(*args, stdout=writer), 1, "cannot write")
            os.close(writer)

    def closed(self, descriptors, *flags):
        return run(*SHOT.flags(), *flags, preexec_fn=lambda: [os.close(each) for each in descriptors])

    def test_closed_standard_descriptors_are_harmless(self):
        for descriptors in [0], [1], [2], [0, 1], [0, 2], [1, 2], [0, 1, 2]:
            self.file.unlink()
            succeeded(self.closed(descriptors, "--output", self.file))
            check(decode(self.file.read_bytes()), SHOT)
        check(decode(self.closed([0, 2], "--output", "-").stdout), SHOT)
        for flags in ["--output", "-"], ["--list-gpus"]:
            failed(self.closed([1], *flags), 1, "cannot write")

    def test_a_fatal_signal_leaves_no_temporary_file(self):
        process = self.started("--output", self.file, "--frames", "1,000,000,000")
        self.assertEqual(finish(process, signal.SIGHUP).returncode, -signal.SIGHUP)
        self.assert_untouched()

    def test_a_signal_ends_a_run_cleanly(self):
        for number in signal.SIGINT, signal.SIGTERM:
            process = self.started("--headless", "--validate", "--frames", "1,000,000,000")
            succeeded(finish(process, number))

    def test_an_interrupted_run_leaves_the_old_picture(self):
        process = self.started("--output", self.file, "--frames", "1,000,000,000")
        failed(finish(process, signal.SIGINT), 1, "interrupted")
        self.assert_untouched()
