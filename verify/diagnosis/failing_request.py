"""The smallest failing request, kept beside the report with the line that sends it again."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

from verify.protocol.files import request_text
from verify.protocol.message import Message
from verify.results import Finding

WITHOUT_FOLDER = "With --out DIR, the failure is drawn and its smallest request is kept."


@dataclass(frozen=True)
class FailingRequest:
    label: str
    request: Message
    out: str | Path
    rerun_line: Callable[[Path], str]

    @property
    def files(self) -> dict[str, bytes]:
        return {self._name: request_text(self.request).encode()}

    @property
    def rerun(self) -> str:
        return self.rerun_line(Path(self.out, self._name))

    def told_in(self, finding: Finding) -> Finding:
        kept = Path(self.out, self._name)
        line = f"\nThe smallest failing request is {kept}. Rerun it with: {self.rerun}"
        return replace(finding, evidence=finding.evidence + line)

    @property
    def _name(self) -> str:
        return f"failing/{self.label.replace(' ', '-')}.request.json"
