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


@pytest.fixture
def weather(tmp_path):
    """Reads the weather from one file for each text."""

    def read_texts(*texts, **options):
        paths = [tmp_path / f"station{number}" for number in range(len(texts))]
        for path, text in zip(paths, texts, strict=True):
            path.write_text(text, encoding="utf-8")
        return wxgen.read_weather(paths, **options)

    return read_texts
