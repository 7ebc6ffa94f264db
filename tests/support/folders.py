"""What a folder holds."""


def files_in(folder):
    """Each file's bytes, by its path from the folder."""
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in folder.rglob("*") if path.is_file()}
