import gc
import os
import signal

# A shell starts background jobs with Ctrl-C ignored, and the tests of Ctrl-C need it heard.
signal.signal(signal.SIGINT, signal.default_int_handler)
# A rank that waits would take the core from the test beside it.
os.environ.setdefault("MPIR_CVAR_ENABLE_HEAVY_YIELD", "1")
gc.set_threshold(100_000)  # as the command does
