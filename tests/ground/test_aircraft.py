import pytest

from wingwear import InputError
from wingwear.aircraft.aircraft import Aircraft

FILE = 'name = "Möwe"\n\n[channels.nz]\nmin = -2.5\nmax = 6\nlowpass_hz = 7.5\n'


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_a_file_as_any_editor_saves_it(tmp_path, encoding, newline):
    (tmp_path / "a.toml").write_bytes(FILE.replace("\n", newline).encode(encoding))
    settings = Aircraft.load(tmp_path / "a.toml").settings
    nz = settings.channels[0]
    assert (settings.aircraft, nz.minimum, nz.maximum, nz.lowpass_millihertz) == (
        "Möwe", -2500, 6000, 7500,
    )  # fmt: skip


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("[channels.nz]\nlowpas_hz = 5", "known key. Did you mean lowpass_hz?"),
        ("[chanels.nz]", "Did you mean channels?"),
        ("[channels.nz]\nmin = 6", "channels.nz.max must be above min"),
        ("[channels.nz]\nmax = '5'", "channels.nz.max must be a number"),
        ("[channels.nz]\nmax = nan", "channels.nz.max must be a number"),
        ("[channels.nz]\nmax = true", "channels.nz.max must be a number"),
        ("[channels.nz]\nmax = 5.0005", "a multiple of 0.001"),
        ("[monitor]\nrate_hz = 2.5", "a whole number"),
        ("channels = 3", "channels must be a table"),
        ("version = 3\nnovelty = 1", "aircraft format 3; upgrade"),
        ("name = survey", "not valid TOML"),
    ],
)  # fmt: skip
def test_a_mistake_is_named(tmp_path, content, words):
    (tmp_path / "a.toml").write_text(content)
    with pytest.raises(InputError, match=r"a\.toml") as error:
        Aircraft.load(tmp_path / "a.toml")
    assert words in str(error.value)
