"""Best-practices validation, with the Arm checks. docs/testing.md lists the only exceptions."""

import re

from harness import OLD_VALIDATION, ROOT, Test, describe, messages, names, need, run
from screen import open_screen
from simulator import PROFILES, Device, paths_of

BEST = "VK_VALIDATION_FEATURE_ENABLE_BEST_PRACTICES_EXT:VALIDATION_CHECK_ENABLE_VENDOR_SPECIFIC_ARM"


class BestPractices(Test):
    def findings(self, profile, *flags, screen=None):
        device = Device(self.folder, profile, screen=screen)
        result = run("--validate", "--frames", 3, "--size", "200x150", *flags, program="vkdata_glfw",
                     env={**device.env, "VK_LAYER_ENABLES": BEST})
        self.assertEqual(result.returncode, 0, describe(result))
        return {re.search(r"BestPractices-([\w-]+)|$", line)[1] or line for line in messages(result)}

    def test_there_is_no_finding_but_those_in_the_docs(self):
        need(OLD_VALIDATION, "a layer of Vulkan 1.3, whose findings the docs name")
        found = set()
        for path in names("Paths"):
            found |= self.findings("tiler" if path in paths_of("tiler") else "plain", "--output", "-",
                                   "--path", path)
        for scene in names("Scenes"):
            found |= self.findings("discrete", "--output", "-", "--scene", scene)
            found |= self.findings("tiler", "--output", "-", "--scene", scene, "--upload", "mapped")
        screen = self.enter(open_screen())
        for profile in PROFILES:
            found |= self.findings(profile, screen=screen)
            found |= self.findings(profile, "--reuse-commands", screen=screen)
        excused = re.findall(r"BestPractices-([\w-]+)", (ROOT / "docs/testing.md").read_text())
        self.assertEqual(found - set(excused), set())
        self.assertIn("vkCreateInstance-specialuse-extension-debugging", found, "no check ran")
