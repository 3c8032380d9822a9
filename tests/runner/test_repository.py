"""``--repository``: the addresses that it takes, and the cell that installs from one."""

import json
import os
import subprocess
import venv

import jupytext
import nbformat
import pytest
from support import ROOT, papermill

from bluecrab import InputError
from bluecrab.site.downloads import write_plain
from bluecrab.site.repository import parse

GITHUB = "https://github.com/owner/name"


@pytest.mark.parametrize(
    ("address", "source", "link"),
    [
        (f"{GITHUB}/", GITHUB, GITHUB),
        (f"git+{GITHUB}.git@v1", f"{GITHUB}.git@v1", GITHUB),
        ("git@github.com:owner/name.git", "ssh://git@github.com/owner/name.git", GITHUB),
        ("https://example.org/a/b/c", "https://example.org/a/b/c", "https://example.org/a/b/c"),
        ("ssh://git@example.org/a", "ssh://git@example.org/a", ""),
        ("file:///srv/it's", "file:///srv/it's", "file:///srv/it's"),
    ],
)
def test_an_address_gives_what_pip_and_a_browser_need(address, source, link):
    repository = parse(address)
    assert f"source = {f'git+{source}'!r}\n" in repository.install_cell
    assert repository.link == link
    assert bool(repository.github) == (link == GITHUB)


def test_a_folder_becomes_a_url(tmp_path):
    (folder := tmp_path / "my copy").mkdir()
    assert parse(str(folder)).url == folder.as_uri()


def test_binder_opens_the_notebook_that_its_configuration_makes():
    wanted = "v2/gh/owner/name/v1?urlpath=lab%2Ftree%2F_build%2Fnotebooks%2Fdredge.ipynb"
    assert parse(f"{GITHUB}@v1").binder("dredge") == f"https://mybinder.org/{wanted}"
    assert "bluecrab build --out _build" in (ROOT / "binder/postBuild").read_text()


@pytest.mark.parametrize(
    ("address", "said"),
    [
        ("", "needs the URL"),
        ("owner/name", "needs the URL"),
        ("javascript://a/alert(1)", "needs the URL"),
        ("https://secret@example.org/a", "password"),
        (f"{GITHUB}/tree/main", "the repository itself"),
    ],
)
def test_a_bad_address_is_refused_and_not_repeated(address, said):
    with pytest.raises(InputError, match=said) as refusal:
        parse(address)
    assert "secret" not in str(refusal.value)


def download(folder, address):
    path = folder / "mortality.ipynb"
    nbformat.write(jupytext.read(ROOT / "book/mortality.md"), path)
    write_plain(path, path, parse(address))
    return path


def test_the_cell_installs_nothing_where_the_package_is_present(tmp_path, monkeypatch):
    path = download(tmp_path, GITHUB)
    write_plain(path, path, parse("file:///moved"))  # as when Sphinx keeps an earlier build's copy
    first, *rest = nbformat.read(path, 4).cells
    assert "git+file:///moved" in first.source
    assert not any("pip" in cell.source.split('"') for cell in rest)
    monkeypatch.setattr(subprocess, "run", pytest.fail)
    exec(first.source, {})


@pytest.mark.slow
@pytest.mark.skipif(not (ROOT / ".git").exists(), reason="needs a git checkout to install from")
def test_a_download_runs_in_an_environment_that_has_only_a_kernel(tmp_path):
    """This installs the last commit, and its dependencies from the package index."""
    venv.create(tmp_path / "env", with_pip=True)
    python = tmp_path / ("env/Scripts/python.exe" if os.name == "nt" else "env/bin/python")
    clean = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    clean |= {"JUPYTER_PATH": str(tmp_path), "PIP_CONSTRAINT": str(ROOT / "requirements.txt")}
    clean |= {"PIP_NO_COMPILE": "0"}  # pip's spelling of --no-compile, which saves a minute
    subprocess.run([python, "-m", "pip", "install", "--quiet", "ipykernel"], env=clean, check=True)
    (spec := tmp_path / "kernels/bare").mkdir(parents=True)
    command = [str(python), "-m", "ipykernel_launcher", "-f", "{connection_file}"]
    kernel = {"argv": command, "display_name": "bare", "language": "python"}
    (spec / "kernel.json").write_text(json.dumps(kernel))
    (tmp_path / "bluecrab").mkdir()  # such as a clone, which must not pass for the package

    path = download(tmp_path, ROOT.as_uri())
    papermill(path, tmp_path, "-k", "bare", "-p", "out_dir", "out", env=clean)
    assert "Installed." in str(nbformat.read(tmp_path / "ran.ipynb", 4).cells[0].outputs)
    assert "reproduced" in (tmp_path / "out/ledger.csv").read_text(encoding="utf-8")
