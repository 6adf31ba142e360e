import pytest

import wxgen


@pytest.fixture
def read(tmp_path):
    """Reads text or bytes from a file whose name says nothing of its format."""

    def read_content(content, **options):
        path = tmp_path / "gauge"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return wxgen.read_record(path, **options)

    return read_content
