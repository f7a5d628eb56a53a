"""Why a result is doubtful or missing. A method's own reasons are in its `reasons.py`; the codes are stable."""

from functools import cache
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import NamedTuple


class Reason(NamedTuple):
    code: str
    fatal: bool  # True: failed, no tension. False: a warning.
    message: str  # what is wrong, and what to change at the bench
    chinese: str

    def detailed(self, detail: str) -> "Reason":
        """This reason with the particulars of one case added to its English message."""
        return Reason(self.code, self.fatal, f"{self.message} ({detail})", self.chinese)


def reasons_by_module() -> dict[ModuleType, list[Reason]]:
    top = Path(__file__).parents[2]
    files = [*sorted(top.glob("core/reasons/[a-z]*.py")), *sorted(top.rglob("reasons.py"))]
    modules = [import_module(".".join(file.relative_to(top.parent).with_suffix("").parts)) for file in files]
    return {module: [item for item in vars(module).values() if isinstance(item, Reason)] for module in modules}


@cache
def catalogue() -> dict[str, Reason]:
    """Every reason by its code."""
    return {reason.code: reason for reasons in reasons_by_module().values() for reason in reasons}
