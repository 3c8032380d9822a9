"""Where the book's source is kept, and what follows from that: links, and a cell that installs."""

import re
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import quote, urlsplit

from bluecrab.errors import InputError

_INSTALL_CELL = """\
# Install the bluecrab package if it is missing, which needs git and takes a few minutes.
import importlib.util
import subprocess
import sys

if getattr(importlib.util.find_spec("bluecrab"), "origin", None) is None:
    source = {requirement!r}
    if importlib.util.find_spec("pip") is None:
        subprocess.run([sys.executable, "-m", "ensurepip"], check=True)
    subprocess.run([sys.executable, "-m", "pip", "install", "--quiet", source], check=True)
    importlib.invalidate_caches()
    print("Installed. If the next cells fail, restart the kernel and run them again.")"""


@dataclass(frozen=True)
class Repository:
    """A git repository's URL, and the branch, tag or commit to use, if one was given."""

    url: str
    revision: str = ""

    def __str__(self) -> str:
        return f"{self.url}@{self.revision}" if self.revision else self.url

    @property
    def install_cell(self) -> str:
        return _INSTALL_CELL.format(requirement=f"git+{self}")

    @property
    def github(self) -> str:
        """``owner/name``, or nothing for a repository elsewhere."""
        parts = urlsplit(self.url)
        on_github = parts.hostname in ("github.com", "www.github.com")
        return parts.path.strip("/").removesuffix(".git") if on_github else ""

    @property
    def link(self) -> str:
        """What a browser can open, which for most SSH addresses is nothing."""
        if self.github:
            return f"https://github.com/{self.github}"
        return self.url if urlsplit(self.url).scheme in ("http", "https", "file") else ""

    def binder(self, chapter: str) -> str:
        """Opens the notebook that binder/postBuild makes."""
        revision = quote(self.revision or "HEAD", safe="")
        notebook = quote(f"lab/tree/_build/notebooks/{chapter}.ipynb", safe="")
        return f"https://mybinder.org/v2/gh/{self.github}/{revision}?urlpath={notebook}"


def parse(address: str) -> Repository:
    """Read a URL as git or pip takes it, or the path of a local repository."""
    text = address.strip().removeprefix("git+")
    if short := re.fullmatch(r"([\w.-]+@[\w.-]+):(?!//)(.+)", text):  # git@host:owner/name
        text = f"ssh://{short[1]}/{short[2].lstrip('/')}"
    elif text and "://" not in text and (folder := Path(text).expanduser()).is_dir():
        text = folder.resolve().as_uri()
    if not re.fullmatch(r"(https?|ssh|git)://[^/\s\[\]]+/[^\s?#]+|file://[^?#\n]+", text):
        raise InputError(
            "--repository needs the URL of a git repository, which starts with https://, ssh:// "
            "or file://, or else its folder"
        )
    parts = urlsplit(text)
    if parts.password or (parts.username and parts.scheme.startswith("http")):
        raise InputError(
            "--repository has a user name or a password in it, which every page and notebook "
            "would show. Give the URL without it"
        )
    path, _, revision = parts.path.partition("@")
    found = Repository(f"{parts.scheme}://{parts.netloc}{path.rstrip('/')}", revision)
    if found.github and found.github.count("/") != 1:
        raise InputError(
            "--repository needs the address of the repository itself, which ends with its owner "
            "and its name. To choose a branch or a tag, add @ and its name"
        )
    return found
