"""What long jobs need from the machine: temporary folders, safe writes, permissions and progress reports."""
