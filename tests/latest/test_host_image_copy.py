"""The guide's texture, filled by VK_EXT_host_image_copy, whose feature is hostImageCopy."""

from exercises import build, diffs
from floor import check_tiles
from harness import LATEST, Test, need, run, succeeded
from pictures import decode

need(LATEST, "make test-latest")


class HostImageCopy(Test):
    def test_the_guides_diff_draws_the_same_floor(self):
        no_buffer = "texture_by_hand.cpp", "    device = ctx.device.handle;\n    TRY(create_image()", "    device = ctx.device.handle; vkCmdCopyBufferToImage = nullptr;\n    TRY(create_image()"
        program = build(self.folder, [no_buffer, *diffs("If you have host image copy")])
        check_tiles(self, decode(succeeded(run("-", program=[program])).stdout), False)
