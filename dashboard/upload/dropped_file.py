"""One uploaded file, while it waits in the "Add data" dialog."""

from dataclasses import dataclass, field, replace

from ..uploaded_files import Upload
from .form import FileForm
from .preview import FilePreview


@dataclass
class DroppedFile:
    """An uploaded file in the dialog, with its preview and the values that the user entered in its form."""

    upload: Upload
    size: str
    preview: FilePreview = field(default_factory=FilePreview)
    form_values: dict[str, str] = field(default_factory=dict)
    earlier: FilePreview | None = None
    """The last complete preview, while the file is read again. It stays in sight, so that the dialog does not jump."""

    @property
    def is_outdated(self) -> bool:
        """Whether the outcome that is shown is that of the reading before."""
        return self.earlier is not None and not self.preview.is_complete

    @property
    def form(self) -> FileForm:
        preview = self.preview
        if self.earlier and self.is_outdated:
            preview = replace(
                self.earlier, columns=preview.columns, rows=preview.rows, guessed=self.earlier.guessed | preview.guessed
            )
        return FileForm(preview, self.form_values)

    def take_preview(self, preview: FilePreview) -> None:
        """Keep a job's latest preview. Only a reading that succeeds finds the attributes, so the last ones stay."""
        self.preview = preview if preview.summary else replace(preview, attributes=self.preview.attributes)

    def forget_outcome(self) -> None:
        """Prepare for another reading of the file."""
        if self.preview.is_complete:
            self.earlier = self.preview
        self.preview = replace(self.preview, summary="", notes=[], reasons=[], warnings=[], error="")
