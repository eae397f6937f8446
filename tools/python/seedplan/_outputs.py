"""The files and the notebook view that plans and evaluations share."""

import html
import tempfile
from pathlib import Path

from . import _core
from ._calls import FilePath, path_of


class Outputs:
    _handle: _core.Plan | _core.Evaluation

    def write(
        self,
        *,
        report: FilePath | None = None,
        rtstruct: FilePath | None = None,
        rtplan: FilePath | None = None,
        rtdose: FilePath | None = None,
        loading_list: FilePath | None = None,
        dvh: FilePath | None = None,
        show_patient: bool = False,
    ) -> None:
        """Writes the report, DICOM files and CSV tables that are named. DICOM files of one call cite each other."""
        self._handle.write(
            _core.OutputFiles(
                path_of(report),
                path_of(rtplan),
                path_of(rtdose),
                path_of(loading_list),
                path_of(dvh),
                show_patient,
                path_of(rtstruct),
            )
        )

    def report_html(self, show_patient: bool = False) -> str:
        """The report, as one page that needs no other file."""
        with tempfile.TemporaryDirectory() as folder:
            page = Path(folder, "report.html")
            self.write(report=page, show_patient=show_patient)
            return page.read_text(encoding="utf-8")

    def _repr_html_(self) -> str:
        # The frame keeps the report's style and script apart from the notebook's.
        return (
            '<iframe title="Seed implant plan" sandbox="allow-scripts" style="width: 100%; height: 760px; border: 0" '
            f'srcdoc="{html.escape(self.report_html())}"></iframe>'
        )
