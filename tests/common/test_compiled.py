from atfm_core.common.compiled import kernel_files
from atfm_core.common.paths import PACKAGE


def test_the_cache_follows_every_file_that_has_a_kernel():
    """Or a change to one of them would leave stale machine code in use."""
    importers = {path for path in PACKAGE.rglob("*.py") if "common.compiled import" in path.read_text(encoding="utf-8")}
    without_kernels = {
        PACKAGE / "solving" / "solve.py",
        PACKAGE / "dashboard" / "status.py",
    }  # they only watch them compile
    assert set(kernel_files()) == importers - without_kernels | {PACKAGE / "common" / "compiled.py"}
    assert PACKAGE / "methods" / "routing.py" in kernel_files()
