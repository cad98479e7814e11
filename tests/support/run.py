"""usage: run.py FILE CLASS

Runs one class of tests for CTest. If any part could not run, the status is 77, which CTest shows
as skipped; with VKDATA_NO_SKIPS set, that is a failure instead.
"""

import importlib
import os
import sys
import unittest
from pathlib import Path

file = Path(sys.argv[1])
sys.path.insert(0, str(file.parent))
suite = unittest.defaultTestLoader.loadTestsFromName(sys.argv[2], importlib.import_module(file.stem))
result = unittest.TextTestRunner(verbosity=2).run(suite)
for test, reason in result.skipped:
    print(f"COULD NOT RUN {test}: {reason}")
if result.skipped and result.wasSuccessful() and not os.environ.get("VKDATA_NO_SKIPS"):
    sys.exit(77)
sys.exit(0 if result.wasSuccessful() and result.testsRun and not result.skipped else 1)
