"""Best-practices validation, with the Arm checks."""

import re

from harness import OLD_VALIDATION, Test, describe, messages, names, need, run
from screen import open_screen
from simulator import PROFILES, Device, paths_of

BEST = "VK_VALIDATION_FEATURE_ENABLE_BEST_PRACTICES_EXT:VALIDATION_CHECK_ENABLE_VENDOR_SPECIFIC_ARM"

# What version 1.3.239 finds, and why each stays.
EXCUSED = {
    "vkCreateInstance-specialuse-extension-debugging": "--validate needs debug utils to count errors",
    "vkCreateInstance-deprecated-extension": "an instance of 1.2 may find a 1.0 device, where two paths need the extensions",
    "pipeline-stage-flags": "an ownership acquire happens in no defined stage, so its semaphore holds back all",
    "vkBeginCommandBuffer-one-time-submit": "--reuse-commands submits a recording many times",
    "vkCreateSwapchainKHR-suboptimal-swapchain-image-count": "the profile minimum allows only two images",
    "RenderPass-redundant-store": "headless frames before the last are stored unread, as a screen's would be",
    "vkCmdDrawIndexed-sparse-index-buffer": "mistaken: the knot uses every vertex in its index range",
}


class BestPractices(Test):
    def findings(self, profile, *flags, screen=None):
        device = Device(self.folder, profile, screen=screen)
        result = run("--validate", "--frames", 3, "--size", "200x150", *flags, program="vkdata_glfw",
                     env={**device.env, "VK_LAYER_ENABLES": BEST})
        self.assertEqual(result.returncode, 0, describe(result))
        return {re.search(r"BestPractices-([\w-]+)|$", line)[1] or line for line in messages(result)}

    def test_there_is_no_finding_but_those_excused(self):
        need(OLD_VALIDATION, "a layer of Vulkan 1.3, whose findings are listed")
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
        self.assertEqual(found - set(EXCUSED), set())
        self.assertIn("vkCreateInstance-specialuse-extension-debugging", found, "no check ran")
