"""Writing a set of files and their manifest into a folder that may hold the user's files too."""

import hashlib
import json
import shutil
import tempfile
from collections.abc import Mapping
from itertools import count
from pathlib import Path, PurePosixPath
from typing import Any

from fsml_hw.errors import FsmlError, warn

MANIFEST = "manifest.json"
Files = dict[str, bytes]
"""Contents by relative path, with forward slashes."""


def checksum(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def with_manifest(contents: Mapping[str, str | bytes], manifest: Mapping[str, object]) -> Files:
    """Add manifest.json: the given keys, `format` and `kind` among them, and every checksum."""
    files = {
        path: content.encode() if isinstance(content, str) else content
        for path, content in sorted(contents.items())
    }
    listed = {**manifest, "files": {path: checksum(content) for path, content in files.items()}}
    return files | {MANIFEST: (json.dumps(listed, indent=1) + "\n").encode()}


def read_manifest(directory: Path, kind: str, newest_format: int) -> dict[str, Any]:
    path = directory / MANIFEST
    try:
        manifest = json.loads(path.read_bytes())
    except FileNotFoundError:
        raise FsmlError(f"{path} does not exist: {directory} is no {kind} folder") from None
    except ValueError:
        manifest = None
    if not (
        isinstance(manifest, dict)
        and manifest.get("kind") == kind
        and isinstance(manifest.get("format"), int)
        and isinstance(manifest.get("files"), dict)
        and all(map(_stays_inside, manifest["files"]))
    ):
        raise FsmlError(f"{path} is not the manifest of an fsml-hw {kind} folder")
    if manifest["format"] > newest_format:
        raise FsmlError(f"{path} has format {manifest['format']}; it needs a newer fsml-hw")
    return manifest


def _stays_inside(path: str) -> bool:
    parts = PurePosixPath(path.replace("\\", "/")).parts
    return bool(parts) and ".." not in parts and not parts[0].startswith("/") and ":" not in path


def _earlier_checksums(directory: Path, files: Files) -> dict[str, str]:
    if not (directory / MANIFEST).exists():
        return {}
    new = json.loads(files[MANIFEST])
    listed: dict[str, str] = read_manifest(directory, new["kind"], new["format"])["files"]
    return listed | {MANIFEST: checksum((directory / MANIFEST).read_bytes())}


def compare_tree(directory: Path, files: Files) -> list[str]:
    """One line for each way in which the folder differs. The user's own files do not count."""
    differences = []
    for path, content in files.items():
        if not (directory / path).is_file():
            differences.append(f"missing: {path}")
        elif (directory / path).read_bytes() != content:
            differences.append(f"differs: {path}")
    try:
        earlier = _earlier_checksums(directory, files)
    except FsmlError:
        return differences  # a damaged manifest is already among them
    stale = [path for path in earlier if path not in files and (directory / path).exists()]
    differences += [f"stale: {path}" for path in stale]
    if earlier and f"differs: {MANIFEST}" in differences:
        stored = json.loads((directory / MANIFEST).read_bytes())
        differences += what_changed(stored, json.loads(files[MANIFEST]))
    return differences


def what_changed(stored: Mapping[str, Any], new: Mapping[str, Any]) -> list[str]:
    """Why two manifests differ, a line for each setting."""
    before, after = _settings(stored), _settings(new)
    is_same = "fingerprint" in new and stored.get("fingerprint") == new["fingerprint"]
    lines = [
        f"changed: {key} was {json.dumps(before.get(key))}, and is now {json.dumps(after.get(key))}"
        for key in {**before, **after}
        if before.get(key) != after.get(key) and (key in before or not is_same)
    ]
    if "llr_limit" in after.keys() - before.keys():
        lines.append(
            "changed: the decoder now clips LLRs to llr_limit, so that good channels decode; that "
            'changes decoded bits (see "Upgrading" in docs/design-file.md)'
        )
    if is_same:
        cause = lines or ["changed: only the version of fsml-hw"]
        return [*cause, "the decoder's ports and bits are the same"]
    lines += [
        f"changed: the {key}" for key in ("codes", "modes") if stored.get(key) != new.get(key)
    ]
    other = "" if "fingerprint" in new else ", or the version of fsml-hw"
    return lines or [f"changed: a matrix{other}"]


def _settings(manifest: Mapping[str, Any]) -> dict[str, Any]:
    """The single values at the top, and a vector set's arithmetic and options."""
    settings = {
        key: value
        for key, value in manifest.items()
        if key != "fingerprint" and not isinstance(value, list | dict)
    }
    for group in ("number_format", "recipe"):
        if isinstance(manifest.get(group), dict):
            settings |= manifest[group]
    return settings


def write_tree(directory: Path, files: Files) -> None:
    """Replace the earlier output, all or nothing. An edited generated file is kept aside."""
    earlier = _earlier_checksums(directory, files)
    new: Files = {}
    for path, content in files.items():
        target = directory / path
        if target.is_file() and target.read_bytes() == content:
            continue  # an untouched timestamp spares the user's build
        if (target.exists() or target.is_symlink()) and not (path in earlier and target.is_file()):
            raise FsmlError(f"{target} was not written by fsml-hw; move it, or use another folder")
        new[path] = content
    outgoing = [p for p in earlier if (p in new or p not in files) and (directory / p).is_file()]
    edited = {
        path: _unused_name(directory / path)
        for path in outgoing
        if checksum((directory / path).read_bytes()) != earlier[path]
    }
    _swap(directory, new, outgoing, edited)
    for path, kept in edited.items():
        warn(f"{directory / path} had been edited; that version is now {kept.name}")


def _unused_name(path: Path) -> Path:
    names = (path.with_name(f"{path.name}.edited{number or ''}") for number in count())
    return next(name for name in names if not name.exists())


def _swap(directory: Path, new: Files, outgoing: list[str], kept: Mapping[str, Path]) -> None:
    directory.mkdir(parents=True, exist_ok=True)
    staging = Path(tempfile.mkdtemp(prefix=".fsml-hw-", dir=directory))
    moves = [
        (directory / path, kept.get(path, staging / f"old{index}"))
        for index, path in enumerate(outgoing)
    ]
    done: list[tuple[Path, Path]] = []
    try:
        for index, (path, content) in enumerate(new.items()):
            (staging / f"new{index}").write_bytes(content)
            moves.append((staging / f"new{index}", directory / path))
        for source, target in moves:
            target.parent.mkdir(parents=True, exist_ok=True)
            shutil.move(source, target)
            done.append((source, target))
    except BaseException:
        for source, target in reversed(done):
            shutil.move(target, source)
        shutil.rmtree(staging)
        raise
    shutil.rmtree(staging)
