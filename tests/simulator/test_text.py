import os

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from simulator.errors import InputError
from simulator.text import nearest, read_text

TEXT = 'name = "Böe"\nroll = "5° in 2 µs"\n'
WIDE = ["utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"]


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("text") / "gale.toml"


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r", "\r\r\n"])
@pytest.mark.parametrize(
    ("mark", "encoding"),
    [("", "cp1252"), ("", "cp1250")] + [(mark, name) for mark in ("", "\ufeff") for name in ["utf-8", *WIDE]],
)
def test_every_encoding_and_line_end_gives_the_same_text(path, mark, encoding, end):
    path.write_bytes((mark + TEXT.replace("\n", end)).encode(encoding))
    assert read_text(path) == TEXT


def test_one_code_page_byte_leaves_the_utf8_around_it_whole(path):
    path.write_bytes("5° ".encode() + "Böe".encode("cp1252"))
    assert read_text(path) == "5° Böe"


@pytest.mark.parametrize("data", [b"PK\x03\x04\x14", b"\x89PNG\r\n\x1a\n\0\0", "abc".encode("utf-16")[:-1]])
def test_binary_and_damaged_files_are_refused(path, data):
    path.write_bytes(data)
    with pytest.raises(InputError, match=r"gale\.toml: is binary"):
        read_text(path)


def test_what_is_not_a_readable_file_is_refused_by_name(tmp_path):
    (tmp_path / "folder").mkdir()
    (tmp_path / "loop").symlink_to("loop")
    os.mkfifo(tmp_path / "pipe")
    causes = {"absent": "no such file", "folder": "is a directory", "loop": "cannot be read", "pipe": "is a dev"}
    for name, cause in causes.items():
        with pytest.raises(InputError, match=f"{name}: {cause}"):
            read_text(tmp_path / name)


def test_the_size_limit_is_stated(path):
    path.write_text("12345")
    assert read_text(path, limit_bytes=5) == "12345"
    with pytest.raises(InputError, match="has 5 bytes, over the limit of 4"):
        read_text(path, limit_bytes=4)


@settings(derandomize=True, database=None, deadline=None)
@given(st.binary(max_size=40))
def test_any_bytes_give_clean_text_or_an_input_error(path, data):
    path.write_bytes(data)
    try:
        text = read_text(path)
    except InputError as error:
        assert str(path) in str(error)
    else:
        assert not {0, ord("\r")} & set(text.encode())


def test_nearest_finds_a_typo_in_any_case_and_nothing_else():
    assert nearest("SATE", ["heading", "State"]) == "State"
    assert nearest("rotor", ["heading", "State"]) is None


def test_a_code_page_that_cannot_be_western_is_read_with_a_warning(path, caplog):
    path.write_bytes('name = "Größe, 5°"\n'.encode("cp1252"))
    assert read_text(path) == 'name = "Größe, 5°"\n' and not caplog.text
    path.write_bytes('seed = 3\nname = "Шторм"\n'.encode("cp1251"))
    assert read_text(path).startswith("seed = 3\n") and "line 2: read as Windows-1252" in caplog.text
